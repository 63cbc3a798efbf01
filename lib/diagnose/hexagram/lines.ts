import { formatDuration, formatPercent, plural } from "@/lib/platform/core/format";
import { FAILURE_CAUSES } from "@/lib/observe/traces/failure-class";
import type { Run } from "@/lib/observe/traces/recent-runs";
import { CONCERNS, type Concern } from "./concerns";
import { DIMENSIONS, type Dimension, type Line } from "./hexagram";
import type { LatencyTarget } from "./latency-target";

const YANG_FROM = 0.6;
const MOVING_UNDER = 0.45;
const TOLERATED_CLASS_RATE = 0.1;
const TOLERATED_FAILURE_RATE = 0.2;
const STUCK_AFTER = 3;

export type ObservedRun = Run & { concerns?: number };

export interface Observations {
  /** Newest first. */
  runs: ObservedRun[];
  latencyTarget: LatencyTarget;
  /** When someone last acted on the agent's failures. */
  respondedAt: number | null;
}

type Measured = { score: number; evidence: string };
export type ScoredLine = Line & Measured;

/** Falls from 1 at zero to the yang limit at `tolerated`, and on to 0 at `worst`. */
function ramp(value: number, tolerated: number, worst: number): number {
  if (value <= tolerated) return Math.round((1 - (1 - YANG_FROM) * (value / tolerated)) * 1000) / 1000;
  const score = Math.round(YANG_FROM * (1 - (value - tolerated) / (worst - tolerated)) * 1000) / 1000;
  return Math.min(Math.max(score, 0), YANG_FROM - 0.001);
}

function failuresOn(
  failureClass: keyof typeof FAILURE_CAUSES,
  concern?: Concern,
): (observations: Observations) => Measured {
  return ({ runs }) => {
    const failed = runs.filter((run) => run.failureClass === failureClass).length;
    const flagged = runs.filter(
      (run) => run.failureClass !== failureClass && (run.concerns ?? 0) & (concern?.bit ?? 0),
    ).length;
    const share = (count: number) => `${formatPercent(count / runs.length)} of runs`;
    const causes = `failed on ${FAILURE_CAUSES[failureClass]}`;
    const parts = [
      failed > 0 && `${share(failed)} ${causes}`,
      flagged > 0 && `${share(flagged)} ${concern!.words}`,
    ];
    return {
      score: ramp((failed + flagged) / runs.length, TOLERATED_CLASS_RATE, 0.5),
      evidence: parts.filter(Boolean).join(", and another ") || `No run ${causes}`,
    };
  };
}

export function p90Of(runs: Run[]): number | null {
  const sorted = Float64Array.from(runs.filter((run) => run.success).map((run) => run.durationMs)).sort();
  if (sorted.length === 0) return null;
  const rank = 0.9 * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(rank)]!, sorted[Math.ceil(rank)]!];
  return low + (high - low) * (rank % 1);
}

function efficiency({ runs, latencyTarget: target }: Observations): Measured {
  const failureRate = runs.filter((run) => !run.success).length / runs.length;
  const p90 = p90Of(runs);
  const bySuccess = ramp(failureRate, TOLERATED_FAILURE_RATE, 0.6);
  const bySpeed = ramp((p90 ?? 0) / target.ms, 1, 2);
  const isSlow = p90 !== null && p90 > target.ms;
  const parts = [
    `${formatPercent(1 - failureRate)} of runs succeeded`,
    `P90 is ${formatDuration(p90)}, ${isSlow ? "over" : "within"} the ${target.isLearned ? "learned " : ""}target of ${formatDuration(target.ms)}`,
  ];
  return {
    score: Math.min(bySuccess, bySpeed),
    evidence:
      p90 === null
        ? "No run succeeded"
        : (isSlow && bySpeed < bySuccess ? parts.reverse() : parts).join("; "),
  };
}

function learning({ runs, respondedAt }: Observations): Measured {
  const recovery = runs.findIndex((run) => run.success);
  const streak = runs.slice(0, recovery === -1 ? undefined : recovery);
  const unanswered = streak.filter((run) => run.endedAt > (respondedAt ?? -Infinity)).length;
  const failed =
    streak.length === 1 ? "The last run failed" : `The last ${plural(streak.length, "run")} failed`;
  return {
    score: ramp(unanswered, STUCK_AFTER - 1, STUCK_AFTER + 5),
    evidence:
      streak.length === 0
        ? "The last run succeeded"
        : unanswered >= STUCK_AFTER
          ? `${failed}, and nothing has been tried since`
          : `${failed}${unanswered < streak.length ? ", and someone has acted on it" : ""}`,
  };
}

const MEASURES: Record<Dimension, (observations: Observations) => Measured> = {
  stability: failuresOn("dependency"),
  efficiency,
  learning,
  routing: failuresOn("routing", CONCERNS.routing),
  collaboration: failuresOn("collaboration", CONCERNS.collaboration),
  governance: failuresOn("governance"),
};

export function scoreLines(observations: Observations): ScoredLine[] {
  return DIMENSIONS.map((dimension) => {
    const { score, evidence } = MEASURES[dimension](observations);
    return {
      dimension,
      score,
      state: score >= YANG_FROM ? "yang" : "yin",
      moving: score < MOVING_UNDER,
      evidence,
    };
  });
}
