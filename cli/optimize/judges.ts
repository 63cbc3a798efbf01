import type { Result, Score } from "@/lib/evaluate/result";
import { cut } from "@/lib/platform/core/text";
import { missingEvidence } from "../eval/graders/evidence";
import { verdict, type Grader } from "../eval/graders/grader";
import { loadGrader } from "../eval/graders/load-grader";
import { readScore } from "../eval/graders/read-score";
import { UsageError } from "../eval/run/usage-error";
import type { OptimizeOptions } from "./options";

const MAX_REASON = 1000;

export interface Judges {
  names: string[];
  /** Those whose failures are to be fixed. */
  targets: string[];
  /** Asks every judge, and keeps each one's score under `judges`. */
  grader: Grader;
}

export interface Failure {
  judge: string;
  caseId: string;
  reason: string;
  /** The judge itself failed, which no edit can cure. */
  unjudged: boolean;
}

export async function loadJudges(options: OptimizeOptions): Promise<Judges> {
  const graders = new Map<string, Grader>();
  for (const text of options.grader ?? []) {
    const [, name = text, spec = text] = /^([\w-]+)=(.+)$/s.exec(text) ?? [];
    if (graders.has(name)) throw new UsageError(`Two judges are named ${name}.`);
    graders.set(name, await loadGrader({ ...options, grader: [spec] }));
  }
  const [names, { targetJudge }] = [[...graders.keys()], options];
  if (names.length === 0) throw new UsageError("Name at least one judge with --grader.");
  if (targetJudge !== undefined && !graders.has(targetJudge)) {
    throw new UsageError(`There is no judge ${targetJudge}. The judges are: ${names.join(", ")}.`);
  }

  const grader: Grader = async (input, env) => {
    const judges = new Map<string, Score>();
    for (const [name, grade] of graders) {
      try {
        judges.set(name, readScore(await grade(input, env)));
      } catch (error) {
        const fault = `The judge gave no score. ${(error as Error).message}`;
        judges.set(name, { ...verdict(fault), unjudged: true });
      }
    }
    return { pass: [...judges.values()].every(({ pass }) => pass), judges };
  };
  return { names, targets: targetJudge === undefined ? names : [targetJudge], grader };
}

function scoreBy(judge: string, result: Result): Score {
  if (result.error) return verdict(result.error);
  const score = (result.score!.judges as Map<string, Score>).get(judge)!;
  const missing = score.pass ? missingEvidence(result) : [];
  return missing.length > 0 ? verdict(`Required evidence is missing: ${missing.join(", ")}.`) : score;
}

/** Errors become failures, or one case that always errors would have the gate refuse every edit. */
export function seenBy(judge: string, results: Result[]): Result[] {
  return results.map((result) => ({ ...result, score: scoreBy(judge, result), error: undefined }));
}

export function failuresOf(judges: string[], results: Result[]): Failure[] {
  return judges.flatMap((judge) =>
    results.flatMap((result) => {
      const { pass, reasoning, unjudged } = scoreBy(judge, result);
      const reason = cut(reasoning ?? "No reason was given.", MAX_REASON);
      return pass ? [] : { judge, caseId: result.id, reason, unjudged: unjudged === true };
    }),
  );
}
