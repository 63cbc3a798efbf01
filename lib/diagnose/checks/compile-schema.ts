import { _, Ajv, type CodeKeywordDefinition, type ErrorObject, type Options } from "ajv";
import { Ajv2019 } from "ajv/dist/2019.js";
import { Ajv2020 } from "ajv/dist/2020.js";
import { fastFormats, fullFormats } from "ajv-formats/dist/formats.js";
import { LRUCache } from "lru-cache";
import { RE2JS } from "re2js";
import type { Json, JsonObject } from "@/lib/platform/core/json";
import { spend, type Budget } from "./budget";
import { exactValidator } from "./exact-validator";

/** Gives no errors for a value that costs more to validate than the budget has left. */
export type Validator = (value: Json, budget: Budget) => ErrorObject[];

interface Attempt {
  budget: Budget;
  references: number;
  exact: boolean;
  /** What a pattern that did not compile answers, and whether one was asked. */
  guess: boolean;
  guessed: boolean;
}

const MAX_REFERENCES = 2000;
const REFERENCE_COST = 20;
const MAX_PATTERN_LENGTH = 1000;

/** The library's other formats, and its full `email` and `uri`, can backtrack on long text. */
const { date, time, duration, uuid, ipv4, ipv6, hostname, int32, int64 } = fullFormats;
export const FORMATS = {
  ...{ date, time, duration, uuid, ipv4, ipv6, hostname, int32, int64 },
  "date-time": fullFormats["date-time"],
  email: fastFormats.email,
  uri: fastFormats.uri,
};

function charge(attempt: Attempt, cost: number): void {
  if (!spend(attempt.budget, cost)) throw new RangeError("Over budget");
}

/** Bounded by the instructions that they compiled to. */
const patterns = new LRUCache<string, { compiled: RE2JS | null }>({
  max: 500,
  maxSize: 50_000,
  sizeCalculation: ({ compiled }) => Math.min(1 + (compiled?.programSize() ?? 0), 25_000),
  memoMethod(pattern) {
    try {
      return { compiled: RE2JS.compile(RE2JS.translateRegExp(pattern)) };
    } catch {
      return { compiled: null };
    }
  },
});

export function compilePattern(pattern: string): RE2JS | null {
  return pattern.length > MAX_PATTERN_LENGTH ? null : patterns.memo(pattern).compiled;
}

export const patternCost = (pattern: RE2JS, text: string): number =>
  text.length * Math.ceil(pattern.programSize() / 10);

function linearEngine(attempt: Attempt): NonNullable<Options["code"]>["regExp"] {
  const engine = (pattern: string) => {
    const compiled = compilePattern(pattern);
    if (!compiled && attempt.exact) throw new Error(`RE2 does not support the pattern ${pattern}`);
    return {
      test(text: string): boolean {
        attempt.guessed ||= !compiled;
        if (!compiled) return attempt.guess;
        charge(attempt, patternCost(compiled, text));
        return compiled.test(text);
      },
      // Ajv shares patterns by this key.
      toString: () => pattern,
    };
  };
  return Object.assign(engine, { code: "re2js" });
}

/** A few references that each name the next twice would otherwise take exponential time. */
function meterReferences(ajv: Ajv, attempt: Attempt): void {
  const follow = () => {
    if (++attempt.references > MAX_REFERENCES) throw new RangeError("Too many references");
    charge(attempt, REFERENCE_COST);
  };
  for (const keyword of ["$ref", "$dynamicRef", "$recursiveRef"]) {
    const definition = ajv.getKeyword(keyword) as CodeKeywordDefinition | false;
    if (!definition) continue;
    ajv.removeKeyword(keyword).addKeyword({
      ...definition,
      code(context) {
        context.gen.code(_`${context.gen.scopeValue("func", { ref: follow })}()`);
        definition.code(context);
      },
    });
  }
}

/** An instance for each schema, so that no two clash on `$id`. */
function newAjv(Draft: typeof Ajv, attempt: Attempt): Ajv {
  const ajv = new Draft({
    allErrors: true,
    verbose: true,
    strict: false,
    logger: false,
    meta: false,
    validateSchema: false,
    inlineRefs: false,
    ownProperties: true,
    multipleOfPrecision: 9,
    formats: FORMATS,
    code: { regExp: linearEngine(attempt), optimize: false },
  });
  meterReferences(ajv, attempt);
  return ajv;
}

function compileByDraft(schema: JsonObject, attempt: Attempt) {
  const compile = (Draft: typeof Ajv) => exactValidator(newAjv(Draft, attempt), schema);
  const draft = typeof schema.$schema === "string" ? schema.$schema : "";
  if (draft.includes("draft-0")) return compile(Ajv);
  if (draft.includes("2019-09")) return compile(Ajv2019);
  if (draft.includes("2020-12")) return compile(Ajv2020);
  try {
    return compile(Ajv2020);
  } catch {
    // Before 2020, a tuple was a list under `items`.
    return compile(Ajv2019);
  }
}

const errorKey = (error: ErrorObject) => `${error.instancePath} ${error.schemaPath} ${error.message}`;

/**
 * Throws if the schema does not compile, which includes a `$ref` to anything outside it. With `exact`, nothing
 * passes unchecked: a pattern that cannot run does not compile, and a value over the budget throws a RangeError.
 */
export function compileSchema(schema: JsonObject, { exact = false } = {}): Validator {
  const attempt: Attempt = { budget: { left: 0 }, references: 0, exact, guess: true, guessed: false };
  const validate = compileByDraft(schema, attempt);

  function errorsOf(value: Json, budget: Budget, guess: boolean): ErrorObject[] {
    Object.assign(attempt, { budget, guess, references: 0, guessed: false });
    try {
      return validate(value);
    } catch (error) {
      if (error instanceof RangeError && !exact) return [];
      throw error;
    }
  }

  return (value, budget) => {
    const errors = errorsOf(value, budget, true);
    if (!attempt.guessed || errors.length === 0) return errors;
    // Under `not` or `patternProperties` a match causes errors, so keep only those that hold either way.
    const certain = new Set(errorsOf(value, budget, false).map(errorKey));
    return errors.filter((error) => certain.has(errorKey(error)));
  };
}
