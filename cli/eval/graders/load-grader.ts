import { existsSync } from "node:fs";
import type { Score } from "@/lib/evaluate/result";
import { isModule } from "../run/call-module";
import type { GraderOptions } from "../run/options";
import { UsageError } from "../run/usage-error";
import { DEFAULT_TIMEOUT_MS } from "../targets/target";
import { BUILT_IN_GRADERS } from "./built-in";
import { executableGrader, moduleGrader } from "./file-grader";
import type { Grader } from "./grader";

async function loadOne(spec: string, options: GraderOptions): Promise<Grader> {
  const timeoutMs = options.graderTimeout ?? DEFAULT_TIMEOUT_MS;
  const [, name = spec, argument] = /^([^:]+):(.*)$/s.exec(spec) ?? [];
  if (Object.hasOwn(BUILT_IN_GRADERS, name)) {
    if (argument === "") throw new UsageError(`The grader "${spec}" has nothing after its colon.`);
    return BUILT_IN_GRADERS[name]!(argument, options);
  }
  if (isModule(spec)) return moduleGrader(spec, timeoutMs);
  if (existsSync(spec)) return executableGrader(spec, timeoutMs);
  const names = Object.keys(BUILT_IN_GRADERS).join(", ");
  throw new UsageError(`There is no grader ${spec}. Name a file, or one of ${names}.`);
}

function combine(scores: Score[]): Score {
  const failed = scores.filter(({ pass }) => !pass);
  const reasons = (failed.length > 0 ? failed : scores).flatMap(({ reasoning }) => reasoning ?? []);
  return {
    pass: failed.length === 0,
    score: Math.min(...scores.map(({ pass, score }) => score ?? Number(pass))),
    reasoning: reasons.join(" ") || undefined,
  };
}

/** With several graders, all must pass, and the lowest score counts. */
export async function loadGrader(options: GraderOptions): Promise<Grader> {
  const { grader = [] } = options;
  if (grader.length === 0) throw new UsageError("Name a grader with --grader.");
  const graders = await Promise.all(grader.map((spec) => loadOne(spec, options)));
  if (graders.length === 1) return graders[0]!;
  return async (input, env) => {
    const scores: Score[] = [];
    for (const grade of graders) scores.push(await grade(input, env));
    return combine(scores);
  };
}
