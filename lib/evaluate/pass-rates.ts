import { gradeOf, type Result } from "./result";

export type Trial = Pick<Result, "id" | "error" | "score">;

export interface CaseTally {
  id: string;
  trials: number;
  passes: number;
}

export interface PassRates {
  /** The chance that at least one of k trials passes, for k from 1 to the fewest trials that a case has. */
  passAtK: number[];
  /** The chance that all of k trials pass. */
  passHatK: number[];
  /** The ids of the cases that both passed and did not. */
  flaky: string[];
  cases: CaseTally[];
}

/** An error is a trial that did not pass. An ungraded result says nothing either way, so it is no trial. */
export function tallyCases(results: Trial[]): CaseTally[] {
  const tallies = new Map<string, CaseTally>();
  for (const result of results) {
    const grade = gradeOf(result);
    if (grade === "ungraded") continue;
    const tally = tallies.get(result.id) ?? { id: result.id, trials: 0, passes: 0 };
    tally.trials += 1;
    if (grade === "passed") tally.passes += 1;
    tallies.set(result.id, tally);
  }
  return [...tallies.values()];
}

export function passRates(results: Trial[]): PassRates {
  const cases = tallyCases(results);
  const maxK = cases.reduce((fewest, { trials }) => Math.min(fewest, trials), cases[0]?.trials ?? 0);
  const meanByK = (estimate: (tally: CaseTally, k: number) => number): number[] =>
    Array.from(
      { length: maxK },
      (_, index) => cases.reduce((sum, tally) => sum + estimate(tally, index + 1), 0) / cases.length,
    );

  return {
    passAtK: meanByK(({ trials, passes }, k) => 1 - chanceAllAmong(trials - passes, trials, k)),
    passHatK: meanByK(({ trials, passes }, k) => chanceAllAmong(passes, trials, k)),
    flaky: cases.filter(({ trials, passes }) => passes > 0 && passes < trials).map(({ id }) => id),
    cases,
  };
}

/** C(some, k) / C(all, k), as a product, since the coefficients themselves overflow. */
function chanceAllAmong(some: number, all: number, k: number): number {
  if (some < k) return 0;
  let chance = 1;
  for (let drawn = 0; drawn < k; drawn++) chance *= (some - drawn) / (all - drawn);
  return chance;
}
