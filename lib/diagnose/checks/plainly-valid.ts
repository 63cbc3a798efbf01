import { isJsonObject, member, type Json, type JsonObject } from "@/lib/platform/core/json";
import { valueAt } from "@/lib/platform/core/json-pointer";
import { spend, type Budget } from "./budget";
import { compilePattern, FORMATS, patternCost } from "./compile-schema";

// Compiling a schema takes ten times as long as all other checks of a run, and a fleet has more schemas than memory
// holds compiled. Most calls are valid, and for those it is enough to read the schema.

interface Walk {
  root: JsonObject;
  budget: Budget;
  /** How many more subschemas may be applied. It also ends a reference to itself. */
  left: number;
}

/** Whether a keyword with the argument `rule` certainly holds. `schema` has its siblings. */
type Keyword = (rule: Json, value: Json, walk: Walk, schema: JsonObject) => boolean;

const MAX_SUBSCHEMAS = 300;
const MAX_TEXT = 1000;

const TYPES = new Map<Json, (value: Json) => boolean>([
  ["null", (value) => value === null],
  ["boolean", (value) => typeof value === "boolean"],
  ["string", (value) => typeof value === "string"],
  ["number", Number.isFinite],
  ["integer", Number.isInteger],
  ["array", Array.isArray],
  ["object", isJsonObject],
]);

const annotation: Keyword = () => true;

/** A limit on what `measure` gives, which is undefined for a value of another type. */
function limit(measure: (value: Json) => unknown, holds: (size: number, limit: number) => boolean): Keyword {
  return (rule, value) => {
    const size = measure(value);
    return size === undefined || (typeof size === "number" && typeof rule === "number" && holds(size, rule));
  };
}

const number = (value: Json) => (typeof value === "number" || typeof value === "bigint" ? value : undefined);
const characters = (value: Json) =>
  typeof value === "string" ? value.length <= MAX_TEXT && [...value].length : undefined;
const items = (value: Json) => (Array.isArray(value) ? value.length : undefined);
const atLeast = (size: number, least: number) => size >= least;
const atMost = (size: number, most: number) => size <= most;

function hasFormat(name: Json, value: Json): boolean {
  if (typeof name !== "string" || typeof value !== "string" || value.length > MAX_TEXT) return false;
  const format = Object.hasOwn(FORMATS, name) && FORMATS[name as keyof typeof FORMATS];
  const test = typeof format === "object" && "validate" in format ? format.validate : format;
  if (test instanceof RegExp) return test.test(value);
  return typeof test === "function" && (test as (text: string) => boolean)(value);
}

function hasPattern(pattern: Json, value: Json, { budget }: Walk): boolean {
  if (typeof value !== "string") return true;
  const compiled = typeof pattern === "string" && compilePattern(pattern);
  return !!compiled && spend(budget, patternCost(compiled, value)) && compiled.test(value);
}

const KEYWORDS = new Map<string, Keyword>(
  Object.entries<Keyword>({
    ...Object.fromEntries(
      "$schema $defs $comment definitions title description default examples deprecated"
        .split(" ")
        .map((name) => [name, annotation]),
    ),
    type: (rule, value) => [rule].flat().some((name) => TYPES.get(name)?.(value)),
    const: (rule, value) => rule === value,
    enum: (rule, value) => Array.isArray(rule) && rule.includes(value),
    minimum: limit(number, atLeast),
    maximum: limit(number, atMost),
    exclusiveMinimum: limit(number, (size, bound) => size > bound),
    exclusiveMaximum: limit(number, (size, bound) => size < bound),
    minLength: limit(characters, atLeast),
    maxLength: limit(characters, atMost),
    minItems: limit(items, atLeast),
    maxItems: limit(items, atMost),
    format: hasFormat,
    pattern: hasPattern,
    items: (rule, value, walk) => !Array.isArray(value) || value.every((item) => holds(rule, item, walk)),
    required: (rule, value) =>
      !isJsonObject(value) ||
      (Array.isArray(rule) && rule.every((name) => typeof name === "string" && Object.hasOwn(value, name))),
    properties: (rule, value, walk) =>
      !isJsonObject(value) ||
      (isJsonObject(rule) &&
        Object.keys(value).every((name) => holds(member(rule, name) ?? true, value[name]!, walk))),
    additionalProperties: (rule, value, walk, { properties }) =>
      !isJsonObject(value) ||
      Object.keys(value).every(
        (name) =>
          // Ajv takes `__proto__` for additional wherever it is listed.
          (name !== "__proto__" && isJsonObject(properties) && Object.hasOwn(properties, name)) ||
          holds(rule, value[name]!, walk),
      ),
    anyOf: (rule, value, walk) => Array.isArray(rule) && rule.some((one) => holds(one, value, walk)),
    allOf: (rule, value, walk) => Array.isArray(rule) && rule.every((one) => holds(one, value, walk)),
    $ref: (rule, value, walk) =>
      typeof rule === "string" &&
      /^#\/(\$defs|definitions)\/[\w.-]+$/.test(rule) &&
      holds(valueAt(walk.root, rule.slice(1)), value, walk),
  }),
);

function holds(schema: Json | undefined, value: Json, walk: Walk): boolean {
  if (walk.left-- <= 0) return false;
  if (!isJsonObject(schema)) return schema === true;
  return Object.keys(schema).every((name) => KEYWORDS.get(name)?.(schema[name]!, value, walk, schema));
}

/**
 * True only where the compiled schema would find no error. False says nothing: it is also the answer for a keyword
 * that is not known here, and for a large value.
 */
export function isPlainlyValid(schema: JsonObject, value: Json, budget: Budget): boolean {
  const walk = { root: schema, budget: { ...budget }, left: MAX_SUBSCHEMAS };
  if (!holds(schema, value, walk)) return false;
  // Otherwise the compiled schema does the same work, and is charged for it.
  budget.left = walk.budget.left;
  return true;
}
