import { query, type JsonValue } from "jsonpath-rfc9535";
import { stringifyJson, type Json } from "@/lib/platform/core/json";

const literalOf = (path: string): string | undefined => /^(['"])(.*)\1$/s.exec(path)?.[2];

/** RFC 9535 wants brackets around a name such as `tool-name`, which adapters write after a dot. */
function standardize(path: string): string {
  return /['"?]/.test(path) ? path : path.replace(/(?<!\.)\.([^.[\]*\\]+)/g, "['$1']");
}

/** Every value that a path selects. A quoted path is a literal. */
export function select(value: Json, path: string): Json[] {
  const literal = literalOf(path);
  return literal === undefined ? (query(value as JsonValue, standardize(path)) as Json[]) : [literal];
}

/** One value, or a list where the path selects several. Null counts as absent. */
export function pick(value: Json, path: string | undefined): Json | undefined {
  const found = path ? select(value, path) : [];
  return found.length > 1 ? found : (found[0] ?? undefined);
}

export function pickText(value: Json, path: string | undefined): string | undefined {
  const found = (path ? select(value, path) : []).filter((item) => item !== null);
  if (found.length === 0) return undefined;
  return found.map((item) => (typeof item === "string" ? item : stringifyJson(item))).join("\n");
}

export function isPath(path: string): boolean {
  try {
    select({}, path);
    return true;
  } catch {
    return false;
  }
}
