import { stringifyJson, type Json } from "@/lib/platform/core/json";
import { cut, storable } from "@/lib/platform/core/text";

export const MAX_TEXT = 65_536;
const MAX_PAYLOAD = 4 * MAX_TEXT;
const MAX_DEPTH = 64;
const MIN_ENCODED = 2000;
const DATA_URL = /data:[\w.+/-]{1,100};base64,[\w+/=-]+/g;

const cutNote = (encoded: string): string => `[cut: ${encoded.length} characters of base64]`;

/** Images and other files would fill the room that a payload has, and push out its text. */
export function withoutFiles(value: Json, depth = 0): Json {
  if (typeof value === "string") {
    if (value.length < MIN_ENCODED) return value;
    return depth > 0 && !/[^\w+/=-]/.test(value) ? cutNote(value) : value.replace(DATA_URL, cutNote);
  }
  if (typeof value !== "object" || value === null || depth === MAX_DEPTH) return value;
  return Array.isArray(value)
    ? value.map((item) => withoutFiles(item, depth + 1))
    : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutFiles(item, depth + 1)]));
}

/** Makes free-form JSON safe to store. Whatever is too long or too deep is cut, and marked where it was. */
export function storablePayload(value: unknown): Json {
  if (typeof value === "string")
    return storable(cut(value.length > MAX_TEXT ? (withoutFiles(value) as string) : value, MAX_TEXT));
  let size = 0;

  function clean(item: unknown, depth: number): Json {
    size += 1;
    if (typeof item === "string") {
      const text = storable(cut(item, MAX_TEXT));
      size += text.length;
      return text;
    }
    if (typeof item !== "object" || item === null) return (item ?? null) as Json;
    if (depth === MAX_DEPTH) return "… [cut: nested too deeply]";
    if (Array.isArray(item)) return item.map((element) => clean(element, depth + 1));
    const members = item as Record<string, unknown>;
    const keys = Object.keys(members);
    const entries = keys.map((key) => [clean(key, depth) as string, clean(members[key], depth + 1)] as const);
    // Nearly all objects need no change, and copying one costs more than checking it.
    const isSame = entries.every(([key, element], index) => key === keys[index] && element === members[key]);
    return isSame ? (item as Json) : Object.fromEntries(entries);
  }

  const cleaned = clean(value, 0);
  if (size <= MAX_PAYLOAD) return cleaned;
  size = 0;
  const lighter = clean(withoutFiles(value as Json), 0);
  return size > MAX_PAYLOAD ? cut(stringifyJson(lighter), MAX_TEXT) : lighter;
}
