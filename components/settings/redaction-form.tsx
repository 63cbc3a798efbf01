"use client";

import { useState, type ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { Checkbox, Field, Input, Textarea } from "@/components/ui/field";
import { FormError } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import { stringifyJson } from "@/lib/platform/core/json";
import type { RedactionRules } from "@/lib/platform/redaction/rules";

const PRESETS = [
  ["keys", "Keys and passwords", "API keys, tokens, private keys and values named as secrets."],
  ["cards", "Card numbers", "Those of a card network that pass Luhn's test."],
  ["emails", "Email addresses", "Also as the id of a user or a session."],
] as const;

const withoutBlanks = ({ presets, patterns }: RedactionRules): RedactionRules => ({
  presets,
  patterns: patterns.filter(({ name, pattern }) => name || pattern),
});

function TryText({ rules }: { rules: RedactionRules }): ReactNode {
  const { send, pending, error } = useAction({ refresh: false });
  const [result, setResult] = useState<{ text: string } | null>(null);
  return (
    <Card title="Try a text">
      <Form
        aria-label="Try a text"
        className="flex flex-col gap-4"
        onValues={async ({ text }) => setResult(await send("POST", "/redaction/test", { text, rules }))}
      >
        <Field label="Text" hint="It is redacted by the rules above, saved or not, and is not stored.">
          <Textarea name="text" required spellCheck={false} />
        </Field>
        <FormError error={error} />
        {result && (
          <output className="rounded-md border p-3 font-mono text-xs whitespace-pre-wrap wrap-anywhere">
            {result.text}
          </output>
        )}
        <div className="flex justify-end">
          <Button type="submit" disabled={pending}>
            Try
          </Button>
        </div>
      </Form>
    </Card>
  );
}

export function RedactionForm({ saved }: { saved: RedactionRules }): ReactNode {
  const { send, pending, error } = useAction();
  const [rules, setRules] = useState(saved);
  const { presets, patterns } = rules;
  const isOn = saved.presets.length + saved.patterns.length > 0;
  const isSaved = stringifyJson(withoutBlanks(rules)) === stringifyJson(saved);
  const edit = (index: number, change: Partial<RedactionRules["patterns"][number]>) =>
    setRules({ presets, patterns: patterns.map((one, at) => (at === index ? { ...one, ...change } : one)) });
  return (
    <>
      <Card title="Redaction" aside={isOn ? <Badge label="On" tone="good" /> : "Off"}>
        <p className="text-muted">
          Each match is replaced with a mark before it is stored, for all agents. One value always gets the
          same mark. Runs that are stored already stay as they are.
        </p>
        <Form
          aria-label="Redaction"
          className="flex flex-col gap-4"
          onValues={() => send("PUT", "/redaction", withoutBlanks(rules))}
        >
          <div className="grid gap-4 md:grid-cols-3">
            {PRESETS.map(([name, label, hint]) => (
              <Checkbox
                key={name}
                {...{ label, hint }}
                checked={presets.includes(name)}
                onChange={({ target }) => {
                  const others = presets.filter((other) => other !== name);
                  setRules({ patterns, presets: target.checked ? [...others, name] : others });
                }}
              />
            ))}
          </div>
          {patterns.map(({ name, pattern }, index) => (
            <div key={index} className="grid items-end gap-2 md:grid-cols-[12rem_1fr_auto]">
              <Field label="Name">
                <Input
                  value={name}
                  placeholder="ssn"
                  onChange={({ target }) => edit(index, { name: target.value })}
                />
              </Field>
              <Field label="Regular expression (RE2)">
                <Input
                  value={pattern}
                  className="font-mono"
                  spellCheck={false}
                  placeholder={String.raw`\b\d{3}-\d{2}-\d{4}\b`}
                  onChange={({ target }) => edit(index, { pattern: target.value })}
                />
              </Field>
              <Button
                onClick={() => setRules({ presets, patterns: patterns.filter((_, at) => at !== index) })}
              >
                Remove
              </Button>
            </div>
          ))}
          <FormError error={error} />
          <div className="flex flex-wrap justify-between gap-2">
            <Button onClick={() => setRules({ presets, patterns: [...patterns, { name: "", pattern: "" }] })}>
              Add a pattern
            </Button>
            <Button type="submit" variant="primary" disabled={pending || isSaved}>
              Save
            </Button>
          </div>
        </Form>
      </Card>
      <TryText rules={withoutBlanks(rules)} />
    </>
  );
}
