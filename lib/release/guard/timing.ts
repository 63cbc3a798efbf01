import { valueOf } from "@/lib/observe/metrics/histogram";
import { MINUTE, SECOND } from "@/lib/platform/core/time";
import type { EvidenceContext, EvidenceState } from "./evidence-state";
import type { GuardRun, RolloutPlan } from "./guard";
import { addLatency, bucketAt, noLatencies } from "./latencies";

// A run is heard of only when it ends, so quick runs always come first. These rules keep that from deciding.

export const WAIT_IN_P99S = 6;
const OVERDUE_IN_P99S = 3;
/** For a trace to be delivered. */
const OVERDUE_SLACK = 2 * SECOND;
/** With fewer durations than this, nothing is known of how long a run may take. */
const MIN_DURATIONS = 20;
/** Without notices of starts, a missing run may yet end in a timeout, and those are rarely longer than this. */
export const LONGEST_TIMEOUT = 10 * MINUTE;
const TIMEOUT_IN_P99S = 60;

type Timing = EvidenceState["timing"];

/** On the agent's clock, unless that is known to be behind. */
export const startOf = ({ startedAt, endedAt, durationMs }: GuardRun): number =>
  Math.max(startedAt, endedAt - Math.ceil(durationMs));

export function startTiming({ startedAt }: RolloutPlan, earlier: GuardRun[]): Timing {
  const last = earlier.at(-1);
  const timing: Timing = {
    ...{ elapsed: 0, lead: 0, stamps: null, first: null, isUntimed: false },
    ...{ durations: noLatencies(), medianMs: 0, p99Ms: 0 },
    origin: startedAt + (last ? startOf(last) + Math.ceil(last.durationMs) - last.endedAt : 0),
  };
  for (const run of earlier) addLatency(timing.durations, run.durationMs);
  updatePercentiles(timing);
  return timing;
}

export function updatePercentiles(timing: Timing): void {
  if (timing.durations.total === 0) return;
  timing.medianMs = valueOf(bucketAt(timing.durations, 0.5));
  timing.p99Ms = valueOf(bucketAt(timing.durations, 0.99));
}

/** The guard's clock follows the server's or the runs' stamps, whichever has gone further. */
export function advanceClock({ plan, state: { timing }, now }: EvidenceContext, run?: GuardRun): void {
  const onServer = now - plan.startedAt;
  if (run) {
    const end = startOf(run) + run.durationMs;
    const stamps = (timing.stamps ??= { latest: end, elapsed: onServer });
    // One sender whose clock is hours ahead moves it no further than one slow run would.
    stamps.elapsed += Math.min(Math.max(end - stamps.latest, 0), Math.max(timing.p99Ms, SECOND));
    stamps.latest = Math.max(stamps.latest, end);
    timing.lead = Math.max(timing.lead, stamps.elapsed - onServer);
  }
  timing.elapsed = Math.max(timing.elapsed, onServer + timing.lead);
}

/** Both arms count from the rollout's start, which no candidate run can be before. */
export function noteCandidateStart(timing: Timing, startedAt: number, ageMs: number): void {
  timing.origin = Math.min(timing.origin, startedAt);
  timing.first = {
    startedAt: Math.min(timing.first?.startedAt ?? Infinity, startedAt),
    elapsed: Math.min(timing.first?.elapsed ?? Infinity, Math.max(timing.elapsed - ageMs, 0)),
  };
}

/** How long a run may go unreported before it counts as failed. */
export function overdueAfter({ durations, p99Ms }: Timing): number {
  return durations.total < MIN_DURATIONS ? Infinity : OVERDUE_IN_P99S * p99Ms + OVERDUE_SLACK;
}

/** When slow runs have had time to arrive. Nothing is cleared before. */
export function matureAt({ timing, hearsOfStarts }: EvidenceState): number {
  if (timing.isUntimed) return 0;
  return (
    (timing.first?.elapsed ?? Infinity) +
    WAIT_IN_P99S * timing.p99Ms +
    (hearsOfStarts ? 2 * OVERDUE_SLACK : 0)
  );
}

/** When even runs that end in a long timeout have had time to arrive. */
export function timeoutsKnownAt(state: EvidenceState): number {
  const { first, p99Ms, isUntimed } = state.timing;
  if (isUntimed || state.hearsOfStarts) return matureAt(state);
  return Math.max(
    (first?.elapsed ?? Infinity) + Math.min(TIMEOUT_IN_P99S * p99Ms, LONGEST_TIMEOUT),
    matureAt(state),
  );
}
