"use client";

import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { CodeBlock } from "@/components/ui/code-block";
import { Field, Input, Select } from "@/components/ui/field";
import { Form, type Values } from "@/components/ui/form";
import { FormError, Notice } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import type { CreatedKey } from "@/lib/platform/access/create-key";
import type { Scope } from "@/lib/platform/access/scope";
import { plural } from "@/lib/platform/core/format";
import { DAY, toIso } from "@/lib/platform/core/time";
import { AgentsField, agentsIn } from "./agents-field";

const LIFETIMES_IN_DAYS = [1, 7, 30, 90, 365];

/** `scope` and `expiresAt` are the maker's, which the new key cannot exceed. */
export function CreateKeyForm({ scope, expiresAt }: { scope: Scope; expiresAt: number | null }): ReactNode {
  const { send, pending, error } = useAction();
  const [created, setCreated] = useState<CreatedKey | null>(null);
  async function create(values: Values): Promise<void> {
    const end = values.days ? Math.min(Date.now() + Number(values.days) * DAY, expiresAt ?? Infinity) : null;
    const input = { name: values.name, role: values.role, agents: agentsIn(values), expiresAt: toIso(end) };
    setCreated(await send<CreatedKey>("POST", "/keys", input));
  }
  return (
    <>
      <Form className="grid gap-3 md:grid-cols-2" onValues={create}>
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
        <AgentsField scope={scope} />
        <Field label="Expires" hint={expiresAt !== null && "With your own key at the latest."}>
          <Select name="days">
            <option value="">{expiresAt === null ? "Never" : "With your own key"}</option>
            {LIFETIMES_IN_DAYS.map((days) => (
              <option key={days} value={days}>
                In {plural(days, "day")}
              </option>
            ))}
          </Select>
        </Field>
        <Button type="submit" variant="primary" className="justify-self-end md:col-span-2" disabled={pending}>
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
