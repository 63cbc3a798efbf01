import { createHash } from "node:crypto";
import { z } from "zod";
import { Refusal } from "@/lib/platform/core/errors";
import { canonicalJson, mergePatch, type JsonObject } from "@/lib/platform/core/json";
import { jsonPointer, valueAt, withValueAt } from "@/lib/platform/core/json-pointer";
import { jsonObject } from "./config";

export const textEdit = z.object({
  path: jsonPointer,
  find: z.string().min(1, "must not be empty"),
  replace: z.string(),
});

export const changeSchema = z.object({
  set: jsonObject
    .nullish()
    .describe("An RFC 7396 merge patch. A nested object that names every member also sets their order"),
  edits: z.array(textEdit).max(100).nullish().describe("Applied after `set`, in order"),
});

export type Change = z.infer<typeof changeSchema>;

export function applyChange(base: JsonObject, { set, edits }: Change): JsonObject {
  return (edits ?? []).reduce(applyEdit, mergePatch(base, set ?? {}) as JsonObject);
}

function applyEdit(
  config: JsonObject,
  { path, find, replace }: z.infer<typeof textEdit>,
  index: number,
): JsonObject {
  const text = valueAt(config, path);
  if (typeof text !== "string") {
    throw new Refusal(
      "invalid",
      `edits.${index}.path: ${path} is ${text === undefined ? "not in the config" : "not a string"}`,
    );
  }
  return withValueAt(config, path, replaceOnce(text, find, replace, `edits.${index}.find`, path));
}

export function replaceOnce(
  text: string,
  find: string,
  replace: string,
  field: string,
  place: string,
): string {
  const at = text.indexOf(find);
  if (at === -1) throw new Refusal("invalid", `${field}: does not occur in ${place}`);
  if (text.includes(find, at + 1)) {
    throw new Refusal(
      "invalid",
      `${field}: occurs more than once in ${place}; include more of the text around it`,
    );
  }
  return text.slice(0, at) + replace + text.slice(at + find.length);
}

/** Blind to the order of members, as the stored ones are. `sameConfig` tells apart those that share one. */
export function fingerprint(config: JsonObject): string {
  return createHash("sha256").update(canonicalJson(config)).digest("hex");
}
