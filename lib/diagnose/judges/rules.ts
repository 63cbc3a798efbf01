import type { ErrorObject } from "ajv";
import { RE2JS } from "re2js";
import { compileSchema } from "@/lib/diagnose/checks/compile-schema";
import { tryJson } from "@/lib/diagnose/checks/content";
import { Refusal } from "@/lib/platform/core/errors";
import { nestsDeeperThan, type Json, type JsonObject } from "@/lib/platform/core/json";
import type { Judgement, Rule } from "./judge";

/** Throws a Refusal for a reply that is too costly to check. */
type Check = (output: string) => Judgement;

/** For one reply, in the units of a check's budget. */
const MAX_COST = 1_000_000;
const MAX_DEPTH = 200;
const SHOWN_ERRORS = 5;
const FLAGS: Record<string, number> = { i: RE2JS.CASE_INSENSITIVE, m: RE2JS.MULTILINE, s: RE2JS.DOTALL };

const tooCostly = () => new Refusal("too_large", "The reply is too costly to check. Simplify the rule.");

export const tidy = (text: string): string => text.normalize().replaceAll("\r\n", "\n").trim();

export function judgeContains(output: string, text: string): Judgement {
  const pass = tidy(output).toLowerCase().includes(tidy(text).toLowerCase());
  return { pass, reasoning: `The output ${pass ? "contains" : "does not contain"} "${tidy(text)}".` };
}

export function splitPattern(pattern: string): { source: string; flags: string } {
  const [, source = pattern, flags = ""] = /^\/(.+)\/([imsuv]*)$/s.exec(pattern) ?? [];
  return { source, flags };
}

export function judgeJson(output: string, errorsOf: (value: Json) => ErrorObject[]): Judgement {
  const value = tryJson((/^```(?:json)?\r?\n(.*)```$/s.exec(output.trim())?.[1] ?? output).trim());
  if (value === undefined || nestsDeeperThan(value, MAX_DEPTH))
    return { pass: false, reasoning: "The output is not JSON." };
  const faults = errorsOf(value)
    .slice(0, SHOWN_ERRORS)
    .map(({ instancePath, message }) => `${instancePath || "The output"} ${message}.`);
  return { pass: faults.length === 0, reasoning: faults.join(" ") || "The output fits the schema." };
}

function compiled<T>(subject: string, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    throw new Refusal("invalid", `The ${subject} cannot be used: ${(error as Error).message.slice(0, 300)}`);
  }
}

/** RE2 takes linear time, where JavaScript's engine could hold up the server for ever. */
function patternCheck(pattern: string): Check {
  const { source, flags } = splitPattern(pattern);
  const bits = [...flags].reduce((all, flag) => all | (FLAGS[flag] ?? 0), 0);
  const regex = compiled("pattern (RE2, with no lookaround or backreferences)", () =>
    RE2JS.compile(RE2JS.translateRegExp(source), bits),
  );
  return (output) => {
    if (output.length * Math.ceil(regex.programSize() / 10) > MAX_COST) throw tooCostly();
    const pass = regex.test(output);
    return { pass, reasoning: `The output ${pass ? "matches" : "does not match"} /${source}/${flags}.` };
  };
}

function schemaCheck(schema: JsonObject): Check {
  const validate = compiled("schema", () => compileSchema(schema, { exact: true }));
  return (output) =>
    judgeJson(output, (value) => {
      try {
        return validate(value, { left: MAX_COST });
      } catch (error) {
        throw error instanceof RangeError ? tooCostly() : error;
      }
    });
}

/** Refuses a rule that does not compile. */
export function compileRule(rule: Rule): Check {
  if (rule.kind === "json-schema") return schemaCheck(rule.schema);
  const check: Check =
    rule.kind === "regex" ? patternCheck(rule.pattern) : (output) => judgeContains(output, rule.text);
  return (output) => {
    const { pass, reasoning } = check(output);
    return { pass: pass !== rule.negate, reasoning };
  };
}
