import type { Ajv, AnySchemaObject, ErrorObject, SchemaValidateFunction } from "ajv";
import { canonicalJson, type Json, type JsonObject } from "@/lib/platform/core/json";
import { valueAt } from "@/lib/platform/core/json-pointer";

/** The list or object that each rounded copy was made from. */
const originals = new WeakMap<object, Json>();

const original = <T extends object>(copy: T): T => (originals.get(copy) as T | undefined) ?? copy;

/** The value itself, unless it holds a bigint. */
function rounded(value: Json): Json {
  if (typeof value === "bigint") return Number(value);
  if (typeof value !== "object" || value === null) return value;
  const items = Object.values(value);
  const copies = items.map(rounded);
  if (copies.every((copy, index) => copy === items[index])) return value;
  const copy = Array.isArray(value)
    ? copies
    : Object.fromEntries(Object.keys(value).map((key, index) => [key, copies[index]!]));
  originals.set(copy, value);
  return copy;
}

function compareChoicesExactly(ajv: Ajv, valueAtPath: (path: string) => Json): void {
  for (const keyword of ["enum", "const"]) {
    const validate: SchemaValidateFunction = (_choices, _data, parent?: AnySchemaObject, place?) => {
      const written = original(parent!)[keyword];
      const allowedValues: Json[] = keyword === "enum" ? written : [written];
      validate.errors = [{ keyword, params: { allowedValues }, message: "must be an allowed value" }];
      return allowedValues.map(canonicalJson).includes(canonicalJson(valueAtPath(place!.instancePath)));
    };
    ajv.removeKeyword(keyword).addKeyword({ keyword, validate });
  }
}

/**
 * Ajv takes a bigint for no number at all, so it is given rounded copies. Whatever compares two values for
 * equality still sees every digit, and so do the errors.
 */
export function exactValidator(ajv: Ajv, schema: JsonObject): (value: Json) => ErrorObject[] {
  const rules = rounded(schema) as JsonObject;
  let current: Json = null;
  if (rules !== schema) compareChoicesExactly(ajv, (path) => valueAt(current, path) ?? null);
  // Ajv's own also compares every pair of items.
  ajv.removeKeyword("uniqueItems").addKeyword({
    keyword: "uniqueItems",
    type: "array",
    schemaType: "boolean",
    error: { message: "must not have duplicate items" },
    errors: false,
    validate: (unique: boolean, items: Json[]) =>
      !unique || new Set(original(items).map(canonicalJson)).size === items.length,
  });
  const root = { ...rules, $async: false as const };
  originals.set(root, schema);
  const validate = ajv.compile(root);

  return (value) => {
    current = value;
    const errors = validate(rounded(value)) ? [] : (validate.errors ?? []);
    current = null;
    return errors.map((error) =>
      typeof error.data === "number" ? { ...error, data: valueAt(value, error.instancePath) } : error,
    );
  };
}
