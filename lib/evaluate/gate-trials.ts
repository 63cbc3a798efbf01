import { groupBy } from "@/lib/platform/core/collections";
import { roundsOf, type Pair } from "./gate-interval";
import { gradeOf, type Result } from "./result";

export interface Arms {
  base: Result[];
  candidate: Result[];
}

export interface CaseTrials extends Arms {
  id: string;
}

export interface PairedCase {
  id: string;
  pairs: Pair[];
}

/** The chance that noise alone singles out any case of a suite. */
const CASE_ERROR = 0.02;
const RELIABLE = 0.9;
/** Just under the evidence of one pass in two against none. */
const WEAK = 0.8;
/** The evidence of five passes in six against none. */
const STRONG = 200;

export const passes = (result: Result): boolean => gradeOf(result) === "passed";

export function trialsByCase(caseIds: string[], arms: Arms): CaseTrials[] {
  const [base, candidate] = [groupBy(arms.base, ({ id }) => id), groupBy(arms.candidate, ({ id }) => id)];
  return [...new Set(caseIds)].map((id) => ({
    id,
    base: base.get(id) ?? [],
    candidate: candidate.get(id) ?? [],
  }));
}

export function pairUp(
  cases: CaseTrials[],
  isGood: (result: Result, arm: keyof Arms) => boolean,
): PairedCase[] {
  return cases.map(({ id, base, candidate }) => ({
    id,
    pairs: base
      .slice(0, candidate.length)
      .map((result, at): Pair => [isGood(result, "base"), isGood(candidate[at]!, "candidate")]),
  }));
}

export const pairsOf = (cases: PairedCase[]): Pair[][] => cases.map(({ pairs }) => pairs);

/**
 * How much likelier the trials are if the base is reliable and the patch never passes, than under any one rate for
 * both. By Ville's inequality, noise takes it to x at most once in x, however long the case is run.
 */
function evidenceOfBreak(pairs: Pair[]): number {
  if (pairs.some(([, candidate]) => candidate)) return 0;
  const good = pairs.filter(([base]) => base).length;
  const rate = good / (2 * pairs.length);
  const bad = pairs.length - good;
  return (RELIABLE / (rate * (1 - rate))) ** good * ((1 - RELIABLE) / (1 - rate) ** 2) ** bad;
}

export interface Suspect extends PairedCase {
  isStrong: boolean;
}

/** The cases shown to be broken, which a mean would hide, and those that may be. */
export function findBreaks(cases: PairedCase[]): { broken: string[]; suspects: Suspect[] } {
  const weighed = cases.map((each) => ({ ...each, evidence: evidenceOfBreak(each.pairs) }));
  const enough = cases.length / CASE_ERROR;
  return {
    broken: weighed.filter(({ evidence }) => evidence >= enough).map(({ id }) => id),
    suspects: weighed
      .filter(({ evidence }) => evidence > WEAK && evidence < enough)
      .map(({ id, pairs, evidence }) => ({ id, pairs, isStrong: evidence >= STRONG })),
  };
}

/**
 * The cases to run once more under each config: the suspects, or else those that the next round lacks. A suspect's
 * first `maxTrials` trials count in later rounds. Further ones cost the last round, which only a strong one is worth.
 */
export function nextTrials(
  cases: PairedCase[],
  suspects: Suspect[],
  needsRound: boolean,
  maxTrials: number,
): string[] {
  const left = cases.reduce((sum, { pairs }) => sum + maxTrials - pairs.length, 0);
  const chased = suspects.filter(
    ({ pairs, isStrong }) => !needsRound || isStrong || pairs.length < maxTrials,
  );
  if (chased.length > 0) return [...new Set(chased.map(({ id }) => id))].slice(0, Math.max(left, 0));
  const rounds = roundsOf(pairsOf(cases));
  const behind = cases.filter(({ pairs }) => pairs.length === rounds).map(({ id }) => id);
  if (needsRound && behind.length <= left) return behind;
  return needsRound ? nextTrials(cases, suspects, false, maxTrials) : [];
}
