"use client";

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Field, Input, Textarea } from "@/components/ui/field";
import { Form, type Values } from "@/components/ui/form";
import { FormError } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import { patchPath } from "@/lib/platform/core/paths";
import { PatchDescriptionFields } from "./patch-description-fields";

const CODE = { spellCheck: false, className: "font-mono text-xs/5" };

export function FileEditor({ agentId, repository }: { agentId: string; repository: string }): ReactNode {
  const router = useRouter();
  const { send, pending, error } = useAction({ refresh: false });

  async function propose({ path, find, replace = "", ...words }: Values): Promise<void> {
    const files = [{ path, find, replace }];
    const patch = await send<{ id: string }>("POST", "/patches", { ...words, agentId, files });
    if (patch) router.push(patchPath(patch.id));
  }

  return (
    <Form onValues={propose}>
      <Card title={`Add or edit a file in ${repository}`}>
        <Field label="Path" hint="From the repository's root, such as skills/refunds/SKILL.md.">
          <Input name="path" required maxLength={500} {...CODE} />
        </Field>
        <Field label="Text to replace" hint="It must occur once in the file. Leave it empty to add a file.">
          <Textarea name="find" {...CODE} />
        </Field>
        <Field label="New text">
          <Textarea name="replace" rows={10} {...CODE} />
        </Field>
        <PatchDescriptionFields />
        <FormError error={error} />
        <Button type="submit" variant="primary" className="self-end" disabled={pending}>
          Propose patch
        </Button>
      </Card>
    </Form>
  );
}
