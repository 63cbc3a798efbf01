import type { Period } from "@/lib/release/patches/effect";

/** In standard errors. High, since the question is asked again with every run. */
const RISEN_FROM = 3;

/** How often a problem occurred around a kept fix. All but `before` count only versions that have the fix. */
export interface FixCounts {
  before: Period;
  trial: Period;
  since: Period;
  /** The last day of `since`, in which a long quiet cannot hide a return. */
  lately: Period;
}

export type FixOutcome = "held" | "returned" | "stayed";

const rateOf = ({ runs, cases }: Period): number => cases / Math.max(runs, cases, 1);

export const together = (a: Period, b: Period): Period => ({
  runs: a.runs + b.runs,
  cases: a.cases + b.cases,
});

function hasRisen(from: Period, to: Period): boolean {
  const pooled = rateOf(together(from, to));
  const error = Math.sqrt(pooled * (1 - pooled) * (1 / from.runs + 1 / to.runs));
  return rateOf(to) - rateOf(from) > RISEN_FROM * error;
}

/**
 * A problem that was absent from the trial returns with its first run. One that the trial only made rare was kept
 * at that rate, so it returns when it rises above it.
 */
export function fixOutcome({ before, trial, since, lately }: FixCounts): FixOutcome {
  if (trial.cases === 0) return since.cases > 0 ? "returned" : "held";
  const isCommon = (period: Period) => rateOf(period) > rateOf(before) / 2;
  if (isCommon(together(trial, since))) return isCommon(trial) ? "stayed" : "returned";
  return hasRisen(trial, since) || hasRisen(trial, lately) ? "returned" : "held";
}
