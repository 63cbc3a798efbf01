"use client";

import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { Field, Input, Select } from "@/components/ui/field";
import { FormError, Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Tabs } from "@/components/ui/tabs";
import { useIsBrowser } from "@/components/use-is-browser";
import { useAction } from "@/components/use-action";
import type { CreatedKey } from "@/lib/platform/access/create-key";
import type { FrameworkExample } from "@/lib/views/framework-examples";
import { Form } from "@/components/ui/form";
import type { Scope } from "@/lib/platform/access/scope";
import { frameworkSteps, snippetsFor, type Connection, type SnippetStep } from "./snippets";

function Steps({ steps }: { steps: SnippetStep[] }): ReactNode {
  return steps.map(({ text, code }) => (
    <div key={code} className="flex flex-col gap-1.5">
      <p className="text-muted">{text}</p>
      <CodeBlock label={text} tall>
        {code}
      </CodeBlock>
    </div>
  ));
}

function FrameworkSteps({
  examples,
  connection,
}: {
  examples: FrameworkExample[];
  connection: Connection;
}): ReactNode {
  const [chosen, setChosen] = useState(0);
  return (
    <>
      <div className="sm:max-w-xs">
        <Field label="Framework">
          <Select value={chosen} onChange={(event) => setChosen(Number(event.target.value))}>
            {examples.map(({ id, name }, index) => (
              <option key={id} value={index}>
                {name}
              </option>
            ))}
          </Select>
        </Field>
      </div>
      <Steps steps={frameworkSteps(examples[chosen]!, connection)} />
    </>
  );
}

export function ConnectGuide({
  root,
  examples,
  canOperate,
  scope,
}: {
  root: string;
  examples: FrameworkExample[];
  canOperate: boolean;
  scope: Scope;
}): ReactNode {
  const { send, pending, error } = useAction();
  const [created, setCreated] = useState<CreatedKey | null>(null);
  const [typed, setTyped] = useState(scope?.[0]?.replace(/\*$/, "agent") ?? "my-agent");
  const agentId = typed.trim();
  const url = useIsBrowser() ? location.origin : "";
  const connection = { url, root, agentId, key: created?.key ?? "YOUR_AGENT_KEY" };
  const create = async () =>
    setCreated(await send<CreatedKey>("POST", "/keys", { name: agentId, role: "agent", agents: [agentId] }));

  return (
    <div className="flex max-w-3xl flex-col gap-5">
      <PageHeader title="Connect an agent">
        It appears in the fleet with its first trace. To look around first, run{" "}
        <code className="text-[13px]">npm run demo</code>.
      </PageHeader>
      <Card title="1. Make a key for it">
        {created ? (
          <Notice tone="good" title="The key is in the snippets below.">
            It reaches only {agentId}. Copy a snippet now: the key is shown only this once.
          </Notice>
        ) : (
          <Form onValues={create} className="flex flex-wrap items-end gap-3">
            <p className="w-full text-muted">
              The key can send this agent&apos;s traces, read its config and propose. It can never approve,
              and reaches no other agent.
            </p>
            <Field label="Agent id">
              <Input
                value={typed}
                onChange={(event) => setTyped(event.target.value)}
                required
                maxLength={100}
                pattern="[^*]+"
                title="An id without a *"
              />
            </Field>
            {canOperate ? (
              <Button type="submit" variant="primary" disabled={pending}>
                Create an agent key
              </Button>
            ) : (
              <p className="py-1.5">Ask an operator for one.</p>
            )}
          </Form>
        )}
        <FormError error={error} />
      </Card>
      <Card title="2. Send a run">
        <Tabs
          label="Ways to connect"
          tabs={snippetsFor(connection)
            .map(({ label, steps }) => ({ label, content: <Steps steps={steps} /> }))
            .toSpliced(2, 0, {
              label: "Frameworks",
              content: <FrameworkSteps examples={examples} connection={connection} />,
            })}
        />
      </Card>
    </div>
  );
}
