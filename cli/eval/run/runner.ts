import type { JsonObject } from "@/lib/platform/core/json";
import type { Case } from "@/lib/evaluate/case";
import type { Result } from "@/lib/evaluate/result";
import { gradeResult } from "../graders/grade-result";
import type { Grader } from "../graders/grader";
import { loadGrader } from "../graders/load-grader";
import { withConfigFile } from "./child-environment";
import { extractResult } from "./extract-result";
import { mapCases } from "./map-cases";
import type { RunnerOptions } from "./options";
import { prepareRun } from "./prepare-run";
import { runCase } from "./run-case";

export type { Grader };

export interface RunSettings {
  /** Replaces the one from `--config`. */
  config?: JsonObject;
  trials?: number;
  onResult?: (result: Result) => void;
}

export interface Runner {
  isGraded: boolean;
  /** Results are in case order, with each case's trials together. */
  run(cases: Case[], settings?: RunSettings): Promise<Result[]>;
}

export async function createRunner(options: RunnerOptions, readyGrader?: Grader): Promise<Runner> {
  const { target, config: usualConfig } = await prepareRun(options);
  const grader = readyGrader ?? (options.grader?.length ? await loadGrader(options) : undefined);

  function resultOf(testCase: Case, config: JsonObject): Promise<Result> {
    return withConfigFile(config, async (env) => {
      const result = extractResult(await runCase(target, testCase, { ...options, config, env }), target);
      return grader ? gradeResult(result, grader, { env, cwd: options.cwd }) : result;
    });
  }

  return {
    isGraded: grader !== undefined,
    run: (cases, { config = usualConfig, trials = 1, onResult } = {}) =>
      mapCases(
        cases.flatMap((testCase) => Array<Case>(trials).fill(testCase)),
        options,
        async (testCase) => {
          const result = await resultOf(testCase, config);
          onResult?.(result);
          return result;
        },
      ),
  };
}
