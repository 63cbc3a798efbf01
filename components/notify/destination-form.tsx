"use client";

import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { CodeBlock } from "@/components/ui/code-block";
import { Checkbox, Field, Input, Select } from "@/components/ui/field";
import { Form, type Values } from "@/components/ui/form";
import { FormError, Notice } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import { AgentsField, agentsIn } from "@/components/access/agents-field";
import type { Scope } from "@/lib/platform/access/scope";
import { KIND_LABELS, TOPIC_LABELS } from "./labels";

export function DestinationForm({ scope }: { scope: Scope }): ReactNode {
  const { send, pending, error } = useAction();
  const [kind, setKind] = useState("slack");
  const [added, setAdded] = useState<{ id: string; secret: string | null } | null>(null);

  async function add(values: Values): Promise<void> {
    const topics = Object.keys(TOPIC_LABELS).filter((topic) => values[topic]);
    const answer = await send<typeof added>("POST", "/destinations", {
      ...values,
      url: values.url || undefined,
      topics,
      agents: agentsIn(values),
    });
    if (answer) setAdded(answer);
  }

  return (
    <>
      <Form key={added?.id} onValues={add} className="flex flex-col gap-4" autoComplete="off">
        <div className="grid gap-3 md:grid-cols-3">
          <Field label="Service">
            <Select name="kind" value={kind} onChange={(event) => setKind(event.target.value)}>
              {Object.entries(KIND_LABELS).map(([value, label]) => (
                <option key={value} value={value}>
                  {label}
                </option>
              ))}
            </Select>
          </Field>
          <Field label="Name">
            <Input name="name" required maxLength={100} placeholder="On call" />
          </Field>
          {kind === "telegram" ? (
            <>
              <Field label="Bot token" hint="From @BotFather.">
                <Input name="botToken" type="password" required autoComplete="off" />
              </Field>
              <Field label="Chat id" hint="Add the bot to that chat first.">
                <Input name="chatId" required />
              </Field>
              <Field label="Bot API server" hint="Only if you run your own.">
                <Input name="url" type="url" placeholder="https://api.telegram.org" />
              </Field>
            </>
          ) : (
            <Field
              label="URL"
              hint={
                kind === "slack"
                  ? "An incoming webhook of your Slack app."
                  : "It gets POSTs signed as Standard Webhooks."
              }
            >
              <Input name="url" type="url" required />
            </Field>
          )}
          <AgentsField scope={scope} />
        </div>
        <fieldset className="flex flex-wrap gap-x-5 gap-y-1">
          <legend className="mb-1 text-[13px] text-muted">Send a message for</legend>
          {Object.entries(TOPIC_LABELS).map(([topic, label]) => (
            <Checkbox key={topic} name={topic} label={label} defaultChecked />
          ))}
        </fieldset>
        <FormError error={error} />
        <Button type="submit" variant="primary" disabled={pending} className="self-end">
          Add destination
        </Button>
      </Form>
      {added?.secret && (
        <>
          <Notice tone="good" title="Copy the signing secret now.">
            It is not shown again.
          </Notice>
          <CodeBlock label="Signing secret">{added.secret}</CodeBlock>
        </>
      )}
    </>
  );
}
