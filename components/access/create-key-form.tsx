"use client";

import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { CodeBlock } from "@/components/ui/code-block";
import { Field, Input, Select } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { FormError, Notice } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import type { CreatedKey } from "@/lib/platform/access/create-key";

export function CreateKeyForm(): ReactNode {
  const { send, pending, error } = useAction();
  const [created, setCreated] = useState<CreatedKey | null>(null);
  return (
    <>
      <Form
        className="grid items-end gap-3 md:grid-cols-[1fr_1.4fr_auto]"
        onValues={async (values) => setCreated(await send<CreatedKey>("POST", "/keys", values))}
      >
        <Field label="Name">
          <Input name="name" required maxLength={100} placeholder="Who or what will use it" />
        </Field>
        <Field label="Role">
          <Select name="role">
            <option value="agent">Agent: sends traces, reads config, proposes</option>
            <option value="eval">Eval: reads patches and suites, reports verdicts</option>
            <option value="viewer">Viewer: reads, and changes nothing</option>
            <option value="operator">Operator: approves, rolls back, manages</option>
          </Select>
        </Field>
        <Button type="submit" variant="primary" disabled={pending}>
          Create key
        </Button>
      </Form>
      <FormError error={error} />
      {created && (
        <>
          <Notice tone="good" title={`Copy the key "${created.name}" now.`}>
            Only its hash is kept, so it cannot be shown again.
          </Notice>
          <CodeBlock label="New key">{created.key}</CodeBlock>
        </>
      )}
    </>
  );
}
