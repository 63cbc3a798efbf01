import { LRUCache } from "lru-cache";
import { stringifyJson, type JsonObject } from "@/lib/platform/core/json";
import { compileSchema, type Validator } from "./compile-schema";
import { isPlainlyValid } from "./plainly-valid";

const MAX_BYTES = 24 * 1024 * 1024;
/** Measured on the heap: what any validator takes, and what each character of its schema adds. */
const [BASE_BYTES, BYTES_PER_CHARACTER] = [7000, 20];

const compiled = new LRUCache<string, { validate: Validator | null }>({
  maxSize: MAX_BYTES,
  // One that counted as too large to keep would be compiled for every call.
  sizeCalculation: (_, text) => Math.min(BASE_BYTES + BYTES_PER_CHARACTER * text.length, MAX_BYTES / 2),
});

/** Agents that have the same schema share its validator. `text` is its JSON. Null if it does not compile. */
function compileOnce(schema: JsonObject, text: string): Validator | null {
  const known = compiled.get(text);
  if (known) return known.validate;
  let validate: Validator | null;
  try {
    validate = compileSchema(schema);
  } catch {
    validate = null;
  }
  compiled.set(text, { validate });
  return validate;
}

/** Compiles the schema only for a value that may break it. One that does not compile finds no errors. */
export function cachedValidator(schema: JsonObject): Validator {
  let text: string | undefined;
  return (value, budget) =>
    isPlainlyValid(schema, value, budget)
      ? []
      : (compileOnce(schema, (text ??= stringifyJson(schema)))?.(value, budget) ?? []);
}
