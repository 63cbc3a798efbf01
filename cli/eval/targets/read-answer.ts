import { z } from "zod";
import { asText } from "@/lib/diagnose/checks/tool-call";
import { describeIssues } from "@/lib/platform/core/errors";
import { isJsonObject } from "@/lib/platform/core/json";
import { resultSchema } from "@/lib/evaluate/result";
import { parseOutput } from "./parse-output";
import type { Line, Reading } from "./target";

const details = resultSchema
  .pick({ trajectory: true })
  .extend({ inputTokens: z.number().optional(), outputTokens: z.number().optional() });

/** Reads what a module or an endpoint answered: a string, or an object with `output`. */
export function readAnswer(lines: Line[]): Reading {
  const answer = parseOutput(lines.at(-1)?.text ?? "");
  if (typeof answer === "string") return { output: answer, trajectory: [] };

  const fields = isJsonObject(answer) ? answer : {};
  const output = fields.output == null ? "" : asText(fields.output);
  const parsed = details.safeParse(fields);
  const toolCallsRead = parsed.success && Array.isArray(fields.trajectory);
  const reading = { output, trajectory: [], ...parsed.data, toolCallsRead };
  if (fields.error) return { ...reading, failure: asText(fields.error) };
  if (fields.is_error === true || fields.isError === true) return { ...reading, failure: output };
  if (fields.output == null)
    return { ...reading, error: 'The answer must be a string, or an object with "output".' };
  return parsed.success ? reading : { ...reading, error: `The answer's ${describeIssues(parsed.error)}` };
}
