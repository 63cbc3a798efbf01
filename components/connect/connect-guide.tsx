"use client";

import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { FormError, Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Tabs } from "@/components/ui/tabs";
import { useIsBrowser } from "@/components/use-is-browser";
import { useAction } from "@/components/use-action";
import type { CreatedKey } from "@/lib/platform/access/create-key";
import { snippetsFor } from "./snippets";

export function ConnectGuide({ root, canOperate }: { root: string; canOperate: boolean }): ReactNode {
  const { send, pending, error } = useAction();
  const [created, setCreated] = useState<CreatedKey | null>(null);
  const url = useIsBrowser() ? location.origin : "";
  const create = async () =>
    setCreated(await send<CreatedKey>("POST", "/keys", { name: "my-agent", role: "agent" }));

  return (
    <div className="flex max-w-3xl flex-col gap-5">
      <PageHeader title="Connect an agent">
        It appears in the fleet with its first trace. To look around first, run{" "}
        <code className="text-[13px]">npm run demo</code>.
      </PageHeader>
      <Card title="1. Make a key for it">
        {created ? (
          <Notice tone="good" title="The key is in the snippets below.">
            Copy one now: the key is shown only this once.
          </Notice>
        ) : (
          <div className="flex flex-wrap items-center justify-between gap-3">
            <p className="text-muted">
              An agent key can send traces, read its config and propose. It can never approve.
            </p>
            {canOperate ? (
              <Button variant="primary" disabled={pending} onClick={create}>
                Create an agent key
              </Button>
            ) : (
              <p>Ask an operator for one.</p>
            )}
          </div>
        )}
        <FormError error={error} />
      </Card>
      <Card title="2. Send a run">
        <Tabs
          label="Ways to connect"
          tabs={snippetsFor({ url, root, key: created?.key ?? "YOUR_AGENT_KEY" }).map(({ label, steps }) => ({
            label,
            content: steps.map(({ text, code }) => (
              <div key={text} className="flex flex-col gap-1.5">
                <p className="text-muted">{text}</p>
                <CodeBlock label={text} tall>
                  {code}
                </CodeBlock>
              </div>
            )),
          }))}
        />
      </Card>
    </div>
  );
}
