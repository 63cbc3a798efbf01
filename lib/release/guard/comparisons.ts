import { bucketsApart, valueOf } from "@/lib/observe/metrics/histogram";
import type { MetricName, Reading } from "./guard";
import { bucketAt, countAbove, rankEvidence } from "./latencies";
import { rateEvidence } from "./rate-test";
import type { Sample } from "./sample";
import type { TestStatistic, Question } from "./sequential";
import type { GuardSettings } from "@/lib/agents/settings/guard";

/** A metric's two arms, ready to be tested. Harm is positive when the candidate is worse. */
export interface Comparison {
  margin: number;
  /** Is the harm above zero? */
  worse: Question;
  /** Is the harm under the margin? */
  within: Question;
  /** The least and greatest harm that there can be. */
  limits: [number, number];
  evidence(harm: number): TestStatistic;
  levels(): Pick<Reading, "candidate" | "control" | "slowFromMs">;
}

/** The chances of wrongly rolling back. With that of a streak, they add up to about 3%. */
const ALPHA = { success: 0.015, latency: 0.004, tail: 0.004, cost: 0.004 };
/** The chance of keeping a patch that is worse by exactly the margin. It falls steeply past that. */
const ALPHA_KEEP = 0.2;

// Harm comes in every size, but a harmless patch is nearly always one margin away from the margin.
const worse = (metric: MetricName, effect: number): Question => ({
  alpha: ALPHA[metric],
  effect,
  spread: 0.6,
});
const within = (effect: number): Question => ({ alpha: ALPHA_KEEP, effect, spread: 0.3 });

/**
 * A run is slow when it takes longer than the control's P95 plus the latency margin. So the candidate's P95 is
 * past the margin when its share of slow runs is more than 5 points above the control's.
 */
const TAIL = 0.05;
const MIN_LATENCIES = 5;
const MIN_FOR_TAIL = 20;
const MIN_COSTS = 20;
/** Costs that have all been equal so far are still taken to vary by this much of their mean. */
const MIN_COST_SPREAD = 0.1;

const RATE_LIMITS: Comparison["limits"] = [-1, 1];
const RISE_LIMITS: Comparison["limits"] = [-0.999, 999];

type Compare = (candidate: Sample, control: Sample, settings: GuardSettings) => Comparison | null;

const success: Compare = (candidate, control, { successMargin: margin }) => {
  if (candidate.runs === 0 || control.runs === 0) return null;
  const failures = ({ runs, successes }: Sample) => ({ bad: runs - successes, all: runs });
  return {
    margin,
    worse: worse("success", 2 * margin),
    within: within(margin),
    limits: RATE_LIMITS,
    evidence: (harm) => rateEvidence(failures(candidate), failures(control), harm),
    levels: () => ({
      candidate: candidate.successes / candidate.runs,
      control: control.successes / control.runs,
    }),
  };
};

const latency: Compare = ({ latencies: candidate }, { latencies: control }, { latencyMargin: margin }) => {
  if (Math.min(candidate.total, control.total) < MIN_LATENCIES) return null;
  return {
    margin,
    // Effects are in ranks here: how far from even the chance is that a candidate run is the slower of a pair.
    worse: worse("latency", 0.2),
    within: within(0.1),
    limits: RISE_LIMITS,
    evidence: (harm) => rankEvidence(candidate, control, 1 + harm),
    levels: () => ({
      candidate: valueOf(bucketAt(candidate, 0.5)),
      control: valueOf(bucketAt(control, 0.5)),
    }),
  };
};

const tail: Compare = ({ latencies: candidate }, { latencies: control }, { latencyMargin }) => {
  if (candidate.total < MIN_LATENCIES || control.total < MIN_FOR_TAIL) return null;
  const slowFrom = bucketAt(control, 1 - TAIL) + bucketsApart(1 + latencyMargin);
  const slow = { bad: countAbove(candidate, slowFrom), all: candidate.total };
  const usual = { bad: countAbove(control, slowFrom), all: control.total };
  return {
    margin: TAIL,
    worse: worse("tail", 2 * TAIL),
    within: within(TAIL),
    limits: RATE_LIMITS,
    evidence: (harm) => rateEvidence(slow, usual, harm),
    levels: () => ({
      candidate: slow.bad / slow.all,
      control: usual.bad / usual.all,
      slowFromMs: valueOf(slowFrom),
    }),
  };
};

function meanCost({ costs: { count, sum, sumOfSquares } }: Sample): { mean: number; variance: number } {
  const mean = sum / count;
  const spread = Math.max((sumOfSquares - count * mean ** 2) / (count - 1), (MIN_COST_SPREAD * mean) ** 2);
  return { mean, variance: spread / count };
}

/** Means rather than ranks, since a bill is a sum. */
const cost: Compare = (candidate, control, { costMargin: margin }) => {
  if (Math.min(candidate.costs.count, control.costs.count) < MIN_COSTS || control.costs.sum === 0)
    return null;
  const [spent, usual] = [meanCost(candidate), meanCost(control)];
  return {
    margin,
    worse: worse("cost", 2 * margin),
    within: within(margin),
    limits: RISE_LIMITS,
    evidence(harm) {
      const error = Math.sqrt(spent.variance + (1 + harm) ** 2 * usual.variance);
      return { z: (spent.mean - (1 + harm) * usual.mean) / error, standardError: error / usual.mean };
    },
    levels: () => ({ candidate: spent.mean, control: usual.mean }),
  };
};

export const COMPARISONS: Record<MetricName, Compare> = { success, latency, tail, cost };

/** Cost is guarded when most successful runs of both arms carry it, and the control is not free. */
export function carriesCost(candidate: Sample, control: Sample): boolean {
  return (
    control.costs.sum > 0 && [candidate, control].every(({ costs, successes }) => costs.count > successes / 2)
  );
}
