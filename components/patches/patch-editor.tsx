"use client";

import { useRouter } from "next/navigation";
import { useMemo, useState, type ReactNode } from "react";
import { ConfigDiff } from "@/components/configs/config-diff";
import { ConfigFields } from "@/components/configs/config-fields";
import { patchPath, problemPath } from "@/lib/platform/core/paths";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Textarea } from "@/components/ui/field";
import { Form, type Values } from "@/components/ui/form";
import { FormError } from "@/components/ui/notice";
import { Tabs } from "@/components/ui/tabs";
import { useAction } from "@/components/use-action";
import { diffConfigs } from "@/lib/agents/configs/diff";
import { diffPage } from "@/lib/agents/configs/diff-page";
import {
  isJsonObject,
  mergePatch,
  mergePatchBetween,
  parseJson,
  stringifyJson,
  type JsonObject,
} from "@/lib/platform/core/json";
import { PatchDescriptionFields } from "./patch-description-fields";

const toText = (config: JsonObject): string => stringifyJson(config, null, 2);

function parseConfig(text: string): JsonObject | string {
  try {
    const value: unknown = parseJson(text);
    return isJsonObject(value) ? value : "A config must be a JSON object.";
  } catch (error) {
    return `This is not valid JSON: ${(error as Error).message}`;
  }
}

interface Props {
  agentId: string;
  /** The config comes as JSON, since React takes long to send an object of many members. */
  stable: { version: number; json: string };
  problemKey?: string;
}

export function PatchEditor({ agentId, stable, problemKey }: Props): ReactNode {
  const router = useRouter();
  const { send, pending, error } = useAction({ refresh: false });
  // If another version becomes stable meanwhile, the draft must not silently undo it.
  const [base] = useState(() => ({ version: stable.version, config: parseJson<JsonObject>(stable.json) }));
  // Null until it is edited, which spares the server comparing a large config with itself.
  const [text, setText] = useState<string | null>(null);
  const baseText = useMemo(() => toText(base.config), [base]);
  const draft = text === null ? base.config : parseConfig(text);
  const set = text === null || typeof draft === "string" ? {} : mergePatchBetween(base.config, draft);
  const isChanged = Object.keys(set).length > 0;

  async function propose(values: Values): Promise<void> {
    const patch = await send<{ id: string }>("POST", "/patches", {
      ...values,
      agentId,
      problemKey,
      baseVersion: base.version,
      set,
    });
    if (patch) router.push(problemKey ? problemPath(agentId, problemKey) : patchPath(patch.id));
  }

  return (
    <Form onValues={propose} className="flex flex-col gap-5">
      <Card title={`Edit version ${base.version}`}>
        <Tabs
          label="Editor"
          tabs={[
            {
              label: "Fields",
              content: typeof draft !== "string" && (
                <ConfigFields config={draft} onConfig={(config) => setText(toText(config))} />
              ),
            },
            {
              label: "JSON",
              content: (
                <Textarea
                  aria-label="Config as JSON"
                  rows={14}
                  spellCheck={false}
                  value={text ?? baseText}
                  onChange={(event) => setText(event.target.value)}
                  className="font-mono text-xs/5"
                />
              ),
            },
          ]}
        />
      </Card>
      <Card title="What changes, and why">
        {typeof draft === "string" ? (
          <FormError error={draft} />
        ) : (
          <ConfigDiff
            diff={diffPage(
              isChanged ? diffConfigs(base.config, mergePatch(base.config, set) as JsonObject) : [],
            )}
          />
        )}
        <PatchDescriptionFields />
        <FormError error={error} />
        <Button type="submit" variant="primary" className="self-end" disabled={pending || !isChanged}>
          Propose patch
        </Button>
      </Card>
    </Form>
  );
}
