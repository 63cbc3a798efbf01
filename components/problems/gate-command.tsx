"use client";

import { useState, type ReactNode } from "react";
import { CodeBlock } from "@/components/ui/code-block";
import { Field, Input, Select } from "@/components/ui/field";
import { useIsBrowser } from "@/components/use-is-browser";
import { shellWord } from "@/lib/platform/core/text";

const TARGETS = {
  "--module": { label: "A module", field: "File", example: "agent.mjs" },
  "--url": { label: "An HTTP endpoint", field: "URL", example: "http://127.0.0.1:8000/agent" },
  "--schema": { label: "A CLI agent", field: "Adapter", example: "claude-code" },
};

interface Props {
  suite: string;
  patchId: string;
  /** What to offer for `--model`. */
  model: string;
}

/** Only the operator knows how the agent is started, so the command follows what is typed here. */
export function GateCommand({ suite, patchId, model: offered }: Props): ReactNode {
  const [flag, setFlag] = useState<keyof typeof TARGETS>("--module");
  const [target, setTarget] = useState("");
  const [typedModel, setModel] = useState<string | null>(null);
  const [{ field, example }, model] = [TARGETS[flag], typedModel ?? offered];
  const words = [
    ...["ratchet", "eval", "gate", `suite:${suite}`, flag, target.trim() || example, "--grader", "replay"],
    ...(model.trim() ? ["--model", model.trim()] : []),
    ...["--patch", patchId],
  ];
  const url = useIsBrowser() ? `RATCHET_URL=${shellWord(location.origin)} ` : "";
  return (
    <>
      <div className="grid gap-3 md:grid-cols-3">
        <Field label="Your agent is">
          <Select value={flag} onChange={(event) => setFlag(event.target.value as typeof flag)}>
            {Object.entries(TARGETS).map(([value, { label }]) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </Select>
        </Field>
        <Field label={field}>
          <Input value={target} placeholder={example} onChange={(event) => setTarget(event.target.value)} />
        </Field>
        <Field label="Model that judges answers">
          <Input
            value={model}
            placeholder="anthropic:NAME or openai:NAME"
            onChange={(event) => setModel(event.target.value)}
          />
        </Field>
      </div>
      <CodeBlock label="Command">{url + words.map(shellWord).join(" ")}</CodeBlock>
    </>
  );
}
