import type { Run } from "@/lib/observe/traces/recent-runs";
import { formatDuration, formatPercent } from "@/lib/platform/core/format";
import type { Level } from "./contrast";

/** Something measured of each run, where more is worse. */
export interface Signal {
  title: string;
  /** As in "success is 62%". */
  subject: string;
  describe(mean: number): string;
  /** Null when a run says nothing about this signal. */
  valueOf(run: Pick<Run, "success" | "durationMs">): number | null;
  /** Votes needed before a change can start. */
  warmUp: number;
  /** Votes needed after it. */
  leastVotes: number;
  /** Testing costs time on the ingest path, so it is done only after some runs. */
  isWorthTesting(value: number, runs: number): boolean;
  /** The least rise from a mean that is worth an incident. */
  leastRise(mean: number): number;
  /** The log-likelihood ratio of a rise, against none. */
  evidence(before: Level, after: Level): number;
  /** How much worse than the agent's other tasks a new one may be. */
  newTaskAllowance: number;
  /** A worse mean is an incident even if it comes every night. */
  worstRoutine: number;
  /** A rise up to this that ends by itself joins the baseline, as part of how the agent varies. */
  mildRise: number;
}

const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

function divergence(rate: number, from: number): number {
  return (
    (rate > 0 ? rate * Math.log(rate / from) : 0) +
    (rate < 1 ? (1 - rate) * Math.log((1 - rate) / (1 - from)) : 0)
  );
}

/** Real failures come in clumps, so a handful must never be enough. */
const MOST_PER_FAILURE = 2.4;
/** Latency moves by this factor with the time of day, and that is no evidence of anything. */
const USUAL_SWING = 1.1;
const SLOW = { factor: 1.3, atLeastMs: 50 };

export const SIGNALS = {
  success: {
    title: "Success fell",
    subject: "Success",
    describe: (mean) => formatPercent(1 - clamp(mean, 0, 1)),
    valueOf: (run) => Number(!run.success),
    warmUp: 30,
    leastVotes: 4,
    isWorthTesting: (value, runs) => value > 0 || runs % 64 === 0,
    leastRise: (mean) => clamp(mean / 2, 0.02, 0.05),
    evidence(before, after) {
      const [old, now] = [clamp(before.mean, 0.005, 1), clamp(after.mean, 0, 1)];
      if (now <= old) return 0;
      const pooled = (old * before.votes + now * after.votes) / (before.votes + after.votes);
      const ratio = before.votes * divergence(old, pooled) + after.votes * divergence(now, pooled);
      return Math.min(ratio, MOST_PER_FAILURE * now * after.votes);
    },
    newTaskAllowance: 0.3,
    worstRoutine: 0.6,
    mildRise: -Infinity,
  },
  latency: {
    title: "Latency rose",
    subject: "Typical latency",
    describe: (mean) => formatDuration(Math.round(Math.exp(mean))),
    valueOf: (run) => (run.success ? Math.log(Math.max(run.durationMs, 1)) : null),
    warmUp: 50,
    leastVotes: 10,
    isWorthTesting: (_, runs) => runs % 4 === 0,
    leastRise: (mean) => Math.log(Math.max(SLOW.factor, 1 + SLOW.atLeastMs / Math.exp(mean))),
    evidence(before, after) {
      const rise = after.mean - before.mean - Math.log(USUAL_SWING);
      if (rise <= 0) return 0;
      const usual = Math.max(before.variance, 1e-4);
      const error = usual / before.votes + Math.max(usual, after.variance) / after.votes;
      return (rise * rise) / (2 * error);
    },
    newTaskAllowance: Infinity,
    worstRoutine: Infinity,
    mildRise: Math.log(1.45),
  },
} satisfies Record<string, Signal>;

export type SignalName = keyof typeof SIGNALS;
export const SIGNAL_NAMES = Object.keys(SIGNALS) as SignalName[];

/** The evidence of a rise, or 0 for one too small to matter. */
export function evidenceOfRise(signal: Signal, before: Level, after: Level): number {
  const rise = after.mean - before.mean;
  return rise > 0 && rise >= signal.leastRise(before.mean) ? signal.evidence(before, after) : 0;
}
