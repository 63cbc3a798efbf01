import type { Case } from "@/lib/evaluate/case";
import { RERUNS, slowdownOf, suspectCases, type Arms } from "@/lib/evaluate/gate";
import type { Result } from "@/lib/evaluate/result";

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
  const ids = new Set([
    ...suspectCases(first),
    ...(slowdownOf(first, latencyMargin).isPastMargin ? mostSlowed(first) : []),
  ]);
  const again = cases.filter(({ id }) => ids.has(id));
  const reruns: Arms = { base: [], candidate: [] };
  for (let round = 0; round < RERUNS && again.length > 0; round++) {
    for (const arm of ["base", "candidate"] as const) reruns[arm].push(...(await run(arm, again, 1)));
  }
  return { first, reruns };
}

function mostSlowed({ base, candidate }: Arms): string[] {
  const before = new Map(
    base.filter(({ score }) => score?.pass).map(({ id, timing }) => [id, timing.total ?? 0]),
  );
  const added = ({ id, timing }: Result) => (timing.total ?? 0) - before.get(id)!;
  const passing = candidate.filter(({ id, score }) => score?.pass && before.has(id));
  return passing
    .sort((a, b) => added(b) - added(a))
    .slice(0, TIMED_CASES)
    .map(({ id }) => id);
}
