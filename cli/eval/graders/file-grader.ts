import { accessSync, constants } from "node:fs";
import path from "node:path";
import { stringifyJson } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import type { Score } from "@/lib/evaluate/result";
import { callModule, findFunction } from "../run/call-module";
import { runProcess } from "../run/run-process";
import { UsageError } from "../run/usage-error";
import { parseOutput } from "../targets/parse-output";
import type { Reply } from "../targets/target";
import type { Grader } from "./grader";
import { readScore } from "./read-score";

function scoreIn({ lines, error }: Reply): Score {
  if (error) throw new Error(error);
  const text = lines.map((line) => line.text).join("\n");
  const answer = parseOutput(text);
  if (answer === undefined)
    throw new Error(text ? `It printed no JSON: ${cut(text, 200)}` : "It printed nothing.");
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
