import type { ReactNode } from "react";
import { Checkbox, Field, Input, Textarea } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { exactInteger, isJsonObject, type Json, type JsonObject } from "@/lib/platform/core/json";
import { childPointer, withValueAt } from "@/lib/platform/core/json-pointer";

const MAX_FIELDS = 200;

function* leavesOf(object: JsonObject, parent: string): Generator<[path: string, value: Json]> {
  for (const key of Object.keys(object)) {
    const [path, value] = [childPointer(parent, key), object[key]!];
    if (isJsonObject(value)) yield* leavesOf(value, path);
    else yield [path, value];
  }
}

/** A control for each text, number and switch. Lists, and new members, are edited as JSON. */
export function ConfigFields({
  config,
  onConfig,
}: {
  config: JsonObject;
  onConfig: (config: JsonObject) => void;
}): ReactNode {
  const leaves: [string, Json][] = [];
  for (const leaf of leavesOf(config, "")) if (leaves.push(leaf) > MAX_FIELDS) break;
  return (
    <div className="grid items-end gap-3 sm:grid-cols-3">
      {leaves.length > MAX_FIELDS && (
        <div className="sm:col-span-3">
          <Notice tone="info">These are the first {MAX_FIELDS} values. The JSON tab has them all.</Notice>
        </div>
      )}
      {leaves.slice(0, MAX_FIELDS).map(([path, value]) => {
        const label = path.slice(1);
        const set = (next: Json) => onConfig(withValueAt(config, path, next));
        switch (typeof value) {
          case "boolean":
            return (
              <Checkbox
                key={path}
                label={label}
                checked={value}
                onChange={(event) => set(event.target.checked)}
              />
            );
          case "number":
          case "bigint":
            return (
              <Field key={path} label={label}>
                <Input
                  type="number"
                  step="any"
                  required
                  defaultValue={String(value)}
                  onChange={({ target }) =>
                    target.value &&
                    set(/^-?[1-9]\d*$/.test(target.value) ? exactInteger(target.value) : target.valueAsNumber)
                  }
                />
              </Field>
            );
          case "string":
            return (
              <div key={path} className="sm:col-span-3">
                <Field label={label}>
                  <Textarea
                    rows={1}
                    value={value}
                    onChange={(event) => set(event.target.value)}
                    className="field-sizing-content max-h-96 w-full"
                  />
                </Field>
              </div>
            );
          default:
            return null;
        }
      })}
    </div>
  );
}
