"use client";

import clsx from "clsx";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Checkbox, Field, Input, Select, Textarea } from "@/components/ui/field";
import type { JudgeDefinition } from "@/lib/diagnose/judges/judge";
import { RUBRICS } from "@/lib/diagnose/judges/rubrics";
import { parseJson, stringifyJson } from "@/lib/platform/core/json";

/** A definition as it is being typed. */
export interface Draft {
  kind: JudgeDefinition["kind"];
  text: string;
  negate: boolean;
}

const KINDS = {
  rubric: {
    option: "A model, with a rubric",
    label: "Rubric",
    hint: "Say what a good run does. The model sees the conversation and tool calls, but not the system prompt, so write here any standing rules that it should check.",
  },
  contains: { option: "Rule: the reply contains a text", label: "Text", hint: "Case is ignored." },
  regex: {
    option: "Rule: the reply matches a regex",
    label: "Pattern",
    hint: "Bare, or as /pattern/i. No lookaround or backreferences.",
  },
  "json-schema": {
    option: "Rule: the reply fits a JSON Schema",
    label: "Schema",
    hint: "A reply that is not JSON fails.",
  },
};

export function toDraft(definition: JudgeDefinition): Draft {
  const { kind } = definition;
  if (kind === "rubric") return { kind, text: definition.rubric, negate: false };
  if (kind === "json-schema") return { kind, text: stringifyJson(definition.schema, null, 2), negate: false };
  return { kind, text: kind === "regex" ? definition.pattern : definition.text, negate: definition.negate };
}

/** Throws for a schema that is not JSON. */
export function toDefinition({ kind, text, negate }: Draft): JudgeDefinition {
  if (kind === "rubric") return { kind, rubric: text };
  if (kind === "json-schema") return { kind, schema: parseJson(text) };
  return kind === "regex" ? { kind, pattern: text, negate } : { kind, text, negate };
}

interface Props {
  draft: Draft;
  /** With a name, when a ready rubric was picked. */
  onChange(draft: Draft, name?: string): void;
  /** Stands beside the kind. */
  children: ReactNode;
}

export function DefinitionFields({ draft, onChange, children }: Props): ReactNode {
  const { kind, text, negate } = draft;
  const isLine = kind === "contains" || kind === "regex";
  const Control = isLine ? Input : Textarea;
  return (
    <>
      <div className="grid gap-3 md:grid-cols-2">
        {children}
        <Field label="Judged by">
          <Select
            value={kind}
            onChange={({ target }) =>
              onChange({ kind: target.value as Draft["kind"], text: "", negate: false })
            }
          >
            {Object.entries(KINDS).map(([value, { option }]) => (
              <option key={value} value={value}>
                {option}
              </option>
            ))}
          </Select>
        </Field>
      </div>
      {kind === "rubric" && (
        <div className="flex flex-wrap items-center gap-2">
          <span className="text-[13px] text-muted">Start from</span>
          {RUBRICS.map(({ name, label, rubric }) => (
            <Button key={name} onClick={() => onChange({ ...draft, text: rubric }, name)}>
              {label}
            </Button>
          ))}
        </div>
      )}
      <Field label={KINDS[kind].label} hint={KINDS[kind].hint}>
        <Control
          required
          value={text}
          onChange={({ target }) => onChange({ ...draft, text: target.value })}
          className={clsx(kind !== "rubric" && "font-mono text-[13px]", !isLine && "min-h-28")}
        />
      </Field>
      {isLine && (
        <Checkbox
          label="Pass only the replies that do not"
          checked={negate}
          onChange={({ target }) => onChange({ ...draft, negate: target.checked })}
        />
      )}
    </>
  );
}
