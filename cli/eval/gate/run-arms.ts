import type { Case } from "@/lib/evals/case";
import { RERUNS, slowdownOf, suspectCases, type Arms } from "@/lib/evals/gate";
import type { Result } from "@/lib/evals/result";

/** A suite smaller than this cannot show a slowdown in one pass. */
const TIMED_CASES = 5;

export type RunSuite = (arm: keyof Arms, cases: Case[], trials: number) => Promise<Result[]>;

/** Runs the suite under both configs, and then again those cases that might have been unlucky. */
export async function runArms(
  run: RunSuite,
  cases: Case[],
  latencyMargin: number,
  base?: Result[],
): Promise<{ first: Arms; reruns: Arms }> {
  const first = { base: base ?? (await run("base", cases, 1)), candidate: await run("candidate", cases, 1) };
  const slowdown = slowdownOf(first, latencyMargin);
  const timed =
    slowdown.isPastMargin && !slowdown.isShown
      ? first.candidate.filter((result) => result.score?.pass).slice(0, TIMED_CASES)
      : [];
  const ids = new Set([...suspectCases(first), ...timed.map((result) => result.id)]);
  const again = cases.filter(({ id }) => ids.has(id));
  const rerun = (arm: keyof Arms) => (again.length > 0 ? run(arm, again, RERUNS) : []);
  return { first, reruns: { base: await rerun("base"), candidate: await rerun("candidate") } };
}
