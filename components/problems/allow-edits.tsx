"use client";

import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Checkbox } from "@/components/ui/field";
import { Form, linesOf, type Values } from "@/components/ui/form";
import { FormError } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import { agentPath } from "@/lib/platform/core/paths";

interface Props {
  agentId: string;
  problemKey: string;
  paths: string[];
  /** Other actions, beside the button. */
  children: ReactNode;
}

/** A model edits nothing until an operator has said what it may. */
export function AllowEdits({ agentId, problemKey, paths, children }: Props): ReactNode {
  const { send, pending, error } = useAction();

  async function suggest({ paths: chosen = "" }: Values): Promise<void> {
    const path = agentPath(agentId);
    if (await send("PATCH", `${path}/settings`, { model: { editablePaths: linesOf(chosen) } }))
      await send("POST", `${path}/suggestions`, { subject: problemKey });
  }

  return (
    <Form onValues={suggest} className="flex flex-col gap-3">
      <fieldset className="flex min-w-0 flex-col gap-1.5 wrap-anywhere">
        <legend className="mb-1.5 text-[13px] font-medium">Texts that a model may edit, from now on</legend>
        {paths.map((path) => (
          <Checkbox key={path} name="paths" value={path} label={path} />
        ))}
      </fieldset>
      <div className="flex flex-wrap gap-2">
        <Button type="submit" variant="primary" disabled={pending}>
          Allow and suggest a fix
        </Button>
        {children}
      </div>
      <FormError error={error} />
    </Form>
  );
}
