import type { ArmCounts } from "./arm-counts";
import type { BusySessions } from "./busy-sessions";
import { carriesCost, COMPARISONS, type Comparison } from "./comparisons";
import type { MetricName, RolloutPlan } from "./guard";
import type { Sample } from "./sample";
import { boundary } from "./sequential";
import type { Streak } from "./streak";

export interface EvidenceState {
  candidate: Sample;
  /** Concurrent runs or, at share 1, the earlier ones. */
  control: Sample;
  /** Every run known of the base version. */
  history: ArmCounts;
  streak: Streak | null;
  /** Metrics shown to be within their margin. The tests hold at all times at once, so later runs do not undo this. */
  cleared: MetricName[];
  sessions: BusySessions;
  /** What the last run led to. */
  cause: MetricName | "streak" | "cleared" | "limit" | null;
}

/** With fewer successful control runs than this, there are no latencies to compare with. */
const MIN_CONTROL_SUCCESSES = 20;

export function compare(
  { settings }: RolloutPlan,
  state: EvidenceState,
  metric: MetricName,
): Comparison | null {
  return COMPARISONS[metric](state.candidate, state.control, settings);
}

/** The metrics that must be cleared before a patch is kept. */
export function guardedMetrics(plan: RolloutPlan, state: EvidenceState): MetricName[] {
  if (curesOutage(plan, state)) return ["success"];
  return [
    "success",
    "latency",
    "tail",
    ...(carriesCost(state.candidate, state.control) ? ["cost" as const] : []),
  ];
}

/** A control that hardly ever succeeds must not hold back the patch that mends it. */
function curesOutage(plan: RolloutPlan, state: EvidenceState): boolean {
  const { candidate, control } = state;
  if (
    control.successes >= Math.min(MIN_CONTROL_SUCCESSES, control.runs / 4) ||
    candidate.successes < MIN_CONTROL_SUCCESSES
  )
    return false;
  const success = compare(plan, state, "success")!;
  const { z, standardError } = success.evidence(0);
  return -z >= boundary(success.worse, standardError);
}
