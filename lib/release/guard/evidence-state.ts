import { z } from "zod";
import { armCounts } from "./arm-counts";
import { carriesCost, COMPARISONS, type Comparison } from "./comparisons";
import { metricName, type MetricName, type RolloutPlan } from "./guard";
import { boundary } from "./sequential";

const sample = armCounts.extend({
  latencies: z.object({ total: z.int(), first: z.int(), counts: z.array(z.int()) }),
  costs: z.object({ count: z.int(), sum: z.number(), sumOfSquares: z.number() }),
});

export const evidenceState = z.object({
  /** Format 1 stored none. */
  version: z.literal(1).default(1),
  candidate: sample,
  /** Concurrent runs or, at share 1, the earlier ones. */
  control: sample,
  /** Every run known of the base version. */
  history: armCounts,
  streak: z.object({ length: z.int(), controlRuns: z.int(), controlFailures: z.int() }).nullable(),
  /** Metrics shown to be within their margin. The tests hold at all times at once, so later runs do not undo this. */
  cleared: z.array(metricName),
  sessions: z.array(z.tuple([z.string(), z.int()])),
  /** What the last run led to. */
  cause: z.enum([...metricName.options, "streak", "cleared", "limit"]).nullable(),
});

export type EvidenceState = z.infer<typeof evidenceState>;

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
