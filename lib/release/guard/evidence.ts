import { count, countsOf } from "./arm-counts";
import { assessEvidence } from "./assess-evidence";
import { countSession } from "./busy-sessions";
import { compare, evidenceState, guardedMetrics, type EvidenceState } from "./evidence-state";
import type { Arm, Decision, Guard, GuardRun, RolloutPlan } from "./guard";
import { addToSample, sampleOf } from "./sample";
import { boundary } from "./sequential";
import { extendStreak, isImplausible } from "./streak";

function judge(plan: RolloutPlan, state: EvidenceState): EvidenceState["cause"] {
  if (isImplausible(state, plan)) return "streak";

  let allCleared = true;
  for (const metric of guardedMetrics(plan, state)) {
    const comparison = compare(plan, state, metric);
    if (!comparison) {
      allCleared = false;
      continue;
    }
    const atMargin = comparison.evidence(comparison.margin);
    const isPastMargin = atMargin.z > 0;
    if (isPastMargin) {
      const atZero = comparison.evidence(0);
      if (atZero.z >= boundary(comparison.worse, atZero.standardError)) return metric;
    }
    if (
      !state.cleared.includes(metric) &&
      -atMargin.z >= boundary(comparison.within, atMargin.standardError)
    ) {
      state.cleared.push(metric);
    }
    if (isPastMargin || !state.cleared.includes(metric)) allCleared = false;
  }
  if (allCleared) return "cleared";
  return state.candidate.runs >= plan.settings.maxRuns ? "limit" : null;
}

function decisionOf(plan: RolloutPlan, state: EvidenceState): Decision | null {
  const cause = (state.cause = judge(plan, state));
  return cause && (cause === "cleared" ? "keep" : cause === "limit" ? "inconclusive" : "roll_back");
}

function add(state: EvidenceState, arm: Arm, run: GuardRun, weight: 1 | -1): void {
  addToSample(state[arm], run, weight);
  if (arm === "control") count(state.history, run, weight);
}

/** Sequential tests that stay valid when looked at after every run. docs/guard.md has the method. */
export const evidenceGuard: Guard<EvidenceState> = {
  storedState: evidenceState,

  start: ({ share }, earlier) => ({
    version: 1,
    candidate: sampleOf([]),
    control: sampleOf(share === 1 ? earlier : []),
    history: countsOf(earlier),
    streak: null,
    cleared: [],
    sessions: [],
    cause: null,
  }),

  observe(plan, state, arm, run) {
    add(state, arm, run, 1);
    if (run.sessionId !== null) state.sessions = countSession(state.sessions, run.sessionId);
    state.streak = extendStreak(state.streak, arm, run.success);
    return decisionOf(plan, state);
  },

  revise(plan, state, arm, before, after) {
    add(state, arm, before, -1);
    if (after) add(state, arm, after, 1);
    if (before.success !== after?.success) {
      // What was cleared rested on the run as it first looked.
      state.cleared = [];
      if (arm === "candidate" && !before.success) state.streak = null;
    }
    return decisionOf(plan, state);
  },

  assess: assessEvidence,
};
