import { z } from "zod";
import { caseSchema } from "@/lib/evaluate/case";
import { resultSchema, scoreSchema } from "@/lib/evaluate/result";
import { adapterSchema } from "../targets/adapter-schema";
import { rankingSchema } from "./rank-runs";

const FORMATS = {
  Case: caseSchema,
  Result: resultSchema,
  Score: scoreSchema,
  Ranking: rankingSchema,
  Adapter: adapterSchema,
};

export type FormatName = keyof typeof FORMATS;

export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];

/** The names in @plaited/agent-eval-harness. */
const ALIASES = new Map<string, FormatName>([
  ["promptcase", "Case"],
  ["captureresult", "Result"],
  ["graderresult", "Score"],
]);

export function findFormat(name: string): FormatName | undefined {
  const wanted = name.toLowerCase();
  return FORMAT_NAMES.find((each) => each.toLowerCase() === wanted) ?? ALIASES.get(wanted);
}

/** Describes what may be written, so a field with a default is optional. */
export function jsonSchemaOf(name: FormatName): object {
  return { title: name, ...z.toJSONSchema(FORMATS[name], { io: "input" }) };
}
