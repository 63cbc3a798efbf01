import { accessSync, constants } from "node:fs";
import path from "node:path";
import { stringifyJson, type Json } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import type { Score } from "@/lib/evaluate/result";
import { callModule, findFunction } from "../run/call-module";
import { runProcess } from "../run/run-process";
import { UsageError } from "../run/usage-error";
import { parseOutput } from "../targets/parse-output";
import type { Reply } from "../targets/target";
import type { Grader } from "./grader";
import { readScore } from "./read-score";

/** The JSON that ends the output, on one line or many. An earlier line is never taken, as it may quote the agent. */
function lastJson(lines: string[]): Json | undefined {
  const lastLine = parseOutput(lines.at(-1) ?? "");
  if (lastLine !== undefined) return lastLine;
  const starts = lines.flatMap((line, at) => (line.trimStart().startsWith("{") ? at : []));
  const outermost = starts.findLast((at) => lines[at]!.startsWith("{"));
  return [outermost, starts[0]]
    .map((at) => (at === undefined ? undefined : parseOutput(lines.slice(at).join("\n"))))
    .find((value) => value !== undefined);
}

function scoreIn({ lines, error }: Reply): Score {
  if (error) throw new Error(error);
  const printed = lines.map((line) => line.text);
  const text = printed.join("\n");
  const answer = lastJson(printed);
  if (answer === undefined)
    throw new Error(text ? `Its output does not end in JSON: ${cut(text, 200)}` : "It printed nothing.");
  return readScore(answer);
}

export function moduleGrader(spec: string, timeoutMs: number): Grader {
  const grade = findFunction(spec, ["grade"]);
  return async (input, env) => scoreIn(await callModule(grade, [input], { env, timeoutMs }));
}

export function executableGrader(file: string, timeoutMs: number): Grader {
  try {
    accessSync(file, constants.X_OK);
  } catch {
    throw new UsageError(`The grader ${file} is not executable. Give it a #! line, and chmod +x it.`);
  }
  const command = [path.resolve(file)];
  return async (input, env) =>
    scoreIn(await runProcess({ command, stdin: stringifyJson(input), env, timeoutMs }));
}
