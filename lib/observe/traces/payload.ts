import { stringifyJson, type Json } from "@/lib/platform/core/json";
import { cut, storable } from "@/lib/platform/core/text";

export const MAX_TEXT = 65_536;
const MAX_PAYLOAD = 4 * MAX_TEXT;
const MAX_DEPTH = 64;

/** Makes free-form JSON safe to store. Whatever is too long or too deep is cut, and marked where it was. */
export function storablePayload(value: unknown): Json {
  if (typeof value === "string") return storable(cut(value, MAX_TEXT));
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
  return size > MAX_PAYLOAD ? cut(stringifyJson(cleaned), MAX_TEXT) : cleaned;
}
