import { judgeGate, type GateRule } from "@/lib/evaluate/gate";
import { judgeGain, type Gain } from "@/lib/evaluate/gate-gain";
import type { Arms } from "@/lib/evaluate/gate-trials";
import type { GateVerdict } from "@/lib/evaluate/gate-verdict";

export interface JudgedArms {
  judge: string;
  isTarget: boolean;
  arms: Arms;
}

export interface Confirmation {
  gates: (GateVerdict & { judge: string })[];
  gains: (Gain & { judge: string })[];
  /** The edit passes every judge's gate, and is shown to help with a target. */
  isConfirmed: boolean;
  next: string[];
}

/** Gates judge by judge: a case that already fails one judge can still be broken for another. */
export function confirmEdit(caseIds: string[], views: JudgedArms[], rule: GateRule): Confirmation {
  const looks = views.map(({ judge, arms }) => ({ judge, ...judgeGate(caseIds, arms, rule) }));
  const gates = looks.map(({ judge, verdict }) => ({ judge, ...verdict }));
  const gains = views
    .filter(({ isTarget }) => isTarget)
    .map(({ judge, arms }) => ({ judge, ...judgeGain(caseIds, arms, rule) }));
  const helps = gains.some(({ isShown }) => isShown);
  const hasFailed = gates.some(({ passed, inconclusive }) => !passed && !inconclusive);
  // One request at a time, since each is within the budget only by itself.
  const requests = hasFailed ? [] : [...looks, ...(helps ? [] : gains)].map(({ next }) => next);
  return {
    gates,
    gains,
    isConfirmed: helps && gates.every(({ passed }) => passed),
    next: requests.find((ids) => ids.length > 0) ?? [],
  };
}
