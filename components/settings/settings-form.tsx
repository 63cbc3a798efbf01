"use client";

import { useState, type ReactNode } from "react";
import { agentPath } from "@/lib/platform/core/paths";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Checkbox, Field, Input, Select, Textarea } from "@/components/ui/field";
import { Form, linesOf } from "@/components/ui/form";
import { FormError } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import { mergePatch, type Json, type JsonObject } from "@/lib/platform/core/json";
import { valueAt } from "@/lib/platform/core/json-pointer";
import type { SettingField, SettingSection } from "./setting-fields";
import { SettingsGroup } from "./settings-group";

type Entry = string | boolean;

function toEntry({ kind, path }: SettingField, settings: JsonObject): Entry {
  const value = valueAt(settings, path);
  if (kind === "switch") return value === true;
  if (Array.isArray(value)) return value.join("\n");
  return value == null
    ? ""
    : String(kind === "percent" ? Number((Number(value) * 100).toPrecision(10)) : value);
}

/** An emptied field is null, which restores the default. */
function toValue({ kind }: SettingField, entry: Entry): Json {
  if (entry === "") return null;
  if (kind === "lines") return linesOf(String(entry));
  return kind === "number" ? Number(entry) : kind === "percent" ? Number(entry) / 100 : entry;
}

/** Only what was edited is sent, so two operators do not undo each other's changes. */
function toPatch(fields: SettingField[], edits: Record<string, Entry>): JsonObject {
  const patch: JsonObject = {};
  for (const field of fields.filter(({ path }) => path in edits)) {
    const keys = field.path.split("/").slice(1);
    const parent = keys.slice(0, -1).reduce((object, key) => (object[key] ??= {}) as JsonObject, patch);
    parent[keys.at(-1)!] = toValue(field, edits[field.path]!);
  }
  return patch;
}

interface Props {
  agentId: string;
  section: SettingSection;
  settings: JsonObject;
  defaults: JsonObject;
  canOperate: boolean;
}

export function SettingsForm({ agentId, section, settings, defaults, canOperate }: Props): ReactNode {
  const { send, pending, error } = useAction();
  const [edits, setEdits] = useState<Record<string, Entry>>({});
  const [saved, setSaved] = useState<JsonObject | null>(null);
  const isEdited = Object.keys(edits).length > 0;
  const shown = pending && saved ? saved : settings;
  const applies = ({ onlyIf }: SettingField) =>
    !onlyIf || (edits[onlyIf[0]] ?? valueAt(shown, onlyIf[0])) === onlyIf[1];

  async function save(): Promise<void> {
    const patch = toPatch(section.fields, edits);
    const answer = await send("PATCH", `${agentPath(agentId)}/settings`, patch);
    // The answer has a number even for a setting that is learned.
    setSaved(answer && (mergePatch(settings, patch) as JsonObject));
    if (answer) setEdits({});
  }

  const body = (
    <>
      <p className="text-muted">{section.description}</p>
      <Form aria-label={section.title} onValues={save} className="flex flex-col gap-4">
        <fieldset disabled={!canOperate} className="grid items-start gap-4 sm:grid-cols-3">
          {section.fields.filter(applies).map((field) => (
            <Control
              key={field.path}
              field={field}
              entry={edits[field.path] ?? toEntry(field, shown)}
              onEntry={(entry) => setEdits({ ...edits, [field.path]: entry })}
            />
          ))}
        </fieldset>
        <FormError error={error} />
        {canOperate && (
          <div className="flex items-center justify-end gap-3">
            <span role="status" className="text-muted">
              {saved && !isEdited && "Saved"}
            </span>
            <Button type="submit" variant={isEdited ? "primary" : "plain"} disabled={pending || !isEdited}>
              Save
            </Button>
          </div>
        )}
      </Form>
    </>
  );
  if (!section.fold) return <Card title={section.title}>{body}</Card>;
  const changed = section.fields.filter(
    (field) => applies(field) && toEntry(field, shown) !== toEntry(field, defaults),
  );
  return (
    <SettingsGroup {...section.fold} title={section.title} changed={changed.length} error={error}>
      {body}
    </SettingsGroup>
  );
}

function Control({
  field,
  entry,
  onEntry,
}: {
  field: SettingField;
  entry: Entry;
  onEntry: (entry: Entry) => void;
}): ReactNode {
  const { kind, label, hint, placeholder } = field;
  if (kind === "switch") {
    return (
      <div className="sm:pt-4">
        <Checkbox
          label={label}
          hint={hint}
          checked={entry === true}
          onChange={(event) => onEntry(event.target.checked)}
        />
      </div>
    );
  }
  const bound = {
    value: String(entry),
    onChange: (event: { target: { value: string } }) => onEntry(event.target.value),
  };
  return (
    <Field label={label} hint={hint}>
      {typeof kind === "object" ? (
        <Select {...bound}>
          {kind.options.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </Select>
      ) : kind === "lines" || kind === "prose" ? (
        <Textarea rows={5} placeholder={placeholder} {...bound} />
      ) : (
        <Input type={kind === "text" ? "text" : "number"} step="any" placeholder={placeholder} {...bound} />
      )}
    </Field>
  );
}
