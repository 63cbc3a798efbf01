import type { GateRule } from "./gate";
import { estimateChange, type Estimate } from "./gate-interval";
import { findBreaks, nextTrials, pairsOf, pairUp, passes, trialsByCase, type Arms } from "./gate-trials";

export interface Gain extends Estimate {
  isShown: boolean;
  /** The cases that are each shown to be fixed. */
  fixed: string[];
  /** The cases to run once more under each config. */
  next: string[];
}

/** The gate's rule with the arms swapped: a patch helps if undoing it would lower the pass rate or break a case. */
export function judgeGain(
  caseIds: string[],
  { base, candidate }: Arms,
  { maxTrials, margin }: GateRule,
): Gain {
  const cases = pairUp(trialsByCase(caseIds, { base, candidate }), passes);
  const undone = pairUp(trialsByCase(caseIds, { base: candidate, candidate: base }), passes);
  const { difference, interval } = estimateChange(pairsOf(cases), maxTrials);
  const { broken: fixed, suspects } = findBreaks(undone);
  const isShown = interval[0] > 0 || fixed.length > 0;
  const hasHope = difference > 0 || interval[1] >= margin;
  const next = isShown ? [] : nextTrials(undone, suspects, hasHope, maxTrials);
  return { difference, interval, isShown, fixed, next };
}
