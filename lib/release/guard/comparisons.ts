import { bucketsApart, valueOf } from "@/lib/observe/metrics/histogram";
import { arm, type Arm, type Reading } from "./guard";
import { bucketAt, countAbove, rankEvidence } from "./latencies";
import { effectiveCounts, rateEvidence, type Count } from "./rate-test";
import { isShown, type Question, type TestStatistic } from "./sequential";
import { addSample, noSample, type Sample, type Tally } from "./tally";

/** A metric's two arms, ready to be tested. Harm is positive when the candidate is worse. */
export interface Comparison {
  margin: number;
  /** Is the harm above zero? */
  worse: Question;
  /** Is the harm under the margin? */
  within: Question;
  /** The least and greatest harm that there can be. */
  limits: [number, number];
  statistic(harm: number): TestStatistic;
  levels(): Pick<Reading, "candidate" | "control" | "slowFromMs">;
}

/** The chances of wrongly rolling back, each of them nominal. The tasks share theirs, as do the scores. */
const ALPHA = { success: 0.012, tasks: 0.002, scores: 0.01, latency: 0.002, tail: 0.003, cost: 0.002 };
/** The chance of keeping a patch that is worse by exactly the margin. It falls steeply past that. */
const ALPHA_KEEP = 0.2;

// Harm comes in every size, but a harmless patch is nearly always one margin away from the margin.
const worse = (alpha: number, effect: number): Question => ({ alpha, effect, spread: 0.6 });
const within = (effect: number): Question => ({ alpha: ALPHA_KEEP, effect, spread: 0.3 });

// Effects are in ranks here: how far from even the chance is that a candidate run is the slower of a pair.
const LATENCY_WORSE = worse(ALPHA.latency, 0.2);
export const LATENCY_WITHIN = within(0.1);

/**
 * A run is slow when it takes longer than the control's P95 plus the latency margin. So the candidate's P95 is
 * past the margin when its share of slow runs is more than 5 points above the control's.
 */
const TAIL = 0.05;
/** One task may fall further than the whole, since it has only a part of the runs to show it. */
const TASK_MARGIN = 0.3;
/** It is the large falls in success that must be found quickly, however small the margin. */
const LEAST_EFFECT = 0.2;
const MIN_LATENCIES = 5;
const MIN_FOR_TAIL = 20;
const MIN_COSTS = 20;
/** Costs that have all been equal so far are still taken to vary by this much of their mean. */
const MIN_COST_SPREAD = 0.1;

const RATE_LIMITS: Comparison["limits"] = [-1, 1];
const RISE_LIMITS: Comparison["limits"] = [-0.999, 999];

export type Arms = Record<Arm, Tally>;
type Stratum = Record<Arm, Sample>;

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** The two arms' counts of a rate, or null if either has none. */
export function countsOfRate({ candidate, control }: Arms, name: string): [Count, Count] | null {
  const [own, other] = [candidate.rates[name], control.rates[name]];
  return own?.count && other?.count ? effectiveCounts(own, other) : null;
}

export function compareSuccess(
  [candidate, control]: [Count, Count],
  margin: number,
  alpha = ALPHA.success,
): Comparison {
  return {
    margin,
    worse: worse(alpha, Math.max(2 * margin, LEAST_EFFECT)),
    within: within(margin),
    limits: RATE_LIMITS,
    statistic: (harm) => rateEvidence(candidate, control, harm),
    levels: () => ({ candidate: 1 - candidate.bad / candidate.all, control: 1 - control.bad / control.all }),
  };
}

export function compareTask(counts: [Count, Count], successMargin: number, tasks: number): Comparison {
  const margin = Math.max(TASK_MARGIN, successMargin);
  return { ...compareSuccess(counts, margin), worse: worse(ALPHA.tasks / tasks, 1.5 * margin) };
}

export function compareScore(counts: [Count, Count], margin: number, scores: number): Comparison {
  return compareSuccess(counts, margin, ALPHA.scores / scores);
}

/** Like is compared with like. Tasks with too few runs for that are pooled, and left out if the pool is too small. */
function strataOf({ candidate, control }: Arms, isEnough: (stratum: Stratum) => boolean): Stratum[] {
  const [strata, pool] = [[] as Stratum[], { candidate: noSample(), control: noSample() }];
  for (let task = 0; task < Math.max(candidate.byTask.length, control.byTask.length); task++) {
    const stratum = {
      candidate: candidate.byTask[task] ?? noSample(),
      control: control.byTask[task] ?? noSample(),
    };
    if (isEnough(stratum)) strata.push(stratum);
    else for (const name of arm.options) addSample(pool[name], stratum[name]);
  }
  return isEnough(pool) ? [...strata, pool] : strata;
}

const hasLatencies =
  (least: number) =>
  ({ candidate, control }: Stratum) =>
    candidate.latencies.total >= MIN_LATENCIES && control.latencies.total >= least;

/** A figure's mean over the strata, with the same weights for both arms. */
function meanOver(strata: Stratum[], figure: (stratum: Stratum) => number): number {
  const weights = strata.map(({ candidate, control }) =>
    sum([candidate, control].map((each) => each.latencies.total + each.failures)),
  );
  return sum(strata.map((stratum, index) => weights[index]! * figure(stratum))) / sum(weights);
}

/** With `failedIsSlowest`, a slow success counts as no worse than the failure that it replaces. */
export function compareLatency(arms: Arms, margin: number, failedIsSlowest = false): Comparison | null {
  const strata = strataOf(arms, hasLatencies(MIN_LATENCIES));
  if (strata.length === 0) return null;
  const typical = (name: Arm) =>
    Math.exp(meanOver(strata, (stratum) => Math.log(valueOf(bucketAt(stratum[name].latencies, 0.5)))));
  return {
    margin,
    worse: LATENCY_WORSE,
    within: LATENCY_WITHIN,
    limits: RISE_LIMITS,
    // Van Elteren's test: each stratum's ranks weigh by their precision.
    statistic(harm) {
      let [weighted, precision] = [0, 0];
      for (const { candidate, control } of strata) {
        const slowest = failedIsSlowest
          ? { candidate: candidate.failures, control: control.failures }
          : undefined;
        const { z, standardError } = rankEvidence(candidate.latencies, control.latencies, 1 + harm, slowest);
        weighted += z / standardError;
        precision += standardError ** -2;
      }
      return { z: weighted / Math.sqrt(precision), standardError: precision ** -0.5 };
    },
    levels: () => ({ candidate: typical("candidate"), control: typical("control") }),
  };
}

export function compareTail(arms: Arms, latencyMargin: number, failedIsSlowest = false): Comparison | null {
  const strata = strataOf(arms, hasLatencies(MIN_FOR_TAIL));
  if (strata.length === 0) return null;
  const limits = strata.map(
    ({ control }) => bucketAt(control.latencies, 1 - TAIL) + bucketsApart(1 + latencyMargin),
  );
  const [slow, usual] = arm.options.map((name): Count => {
    const failures = failedIsSlowest ? sum(strata.map((stratum) => stratum[name].failures)) : 0;
    return {
      bad:
        failures + sum(strata.map((stratum, index) => countAbove(stratum[name].latencies, limits[index]!))),
      all: failures + sum(strata.map((stratum) => stratum[name].latencies.total)),
    };
  }) as [Count, Count];
  return {
    ...slowRunsTest(slow, usual),
    levels: () => ({
      candidate: slow.bad / slow.all,
      control: usual.bad / usual.all,
      ...(limits.length === 1 && { slowFromMs: valueOf(limits[0]!) }),
    }),
  };
}

export function slowRunsTest(slow: Count, usual: Count): Omit<Comparison, "levels"> {
  return {
    margin: TAIL,
    worse: worse(ALPHA.tail, 2 * TAIL),
    within: within(TAIL),
    limits: RATE_LIMITS,
    statistic: (harm) => rateEvidence(slow, usual, harm),
  };
}

/** Means rather than ranks, since a bill is a sum. Failed runs cost money too. */
export function compareCost(arms: Arms, margin: number): Comparison | null {
  const strata = strataOf(
    arms,
    ({ candidate, control }) => Math.min(candidate.costs.count, control.costs.count) >= MIN_LATENCIES,
  );
  const [spent, usual] = arm.options.map((name) => {
    const total = (stratum: Stratum) => stratum.candidate.costs.count + stratum.control.costs.count;
    const all = sum(strata.map(total));
    const parts = strata.map((stratum) => {
      const { count, sum: spend, sumOfSquares } = stratum[name].costs;
      const [mean, weight] = [spend / count, total(stratum) / all];
      const spread = Math.max(
        (sumOfSquares - count * mean ** 2) / (count - 1),
        (MIN_COST_SPREAD * mean) ** 2,
      );
      return { count, mean: weight * mean, variance: (weight ** 2 * spread) / count };
    });
    const totalOf = (part: keyof (typeof parts)[number]) => sum(parts.map((each) => each[part]));
    return { count: totalOf("count"), mean: totalOf("mean"), variance: totalOf("variance") };
  });
  if (!spent || !usual || Math.min(spent.count, usual.count) < MIN_COSTS || !(usual.variance > 0))
    return null;
  return {
    margin,
    worse: worse(ALPHA.cost, 2 * margin),
    within: within(margin),
    limits: RISE_LIMITS,
    statistic(harm) {
      const error = Math.sqrt(spent.variance + (1 + harm) ** 2 * usual.variance);
      return { z: (spent.mean - (1 + harm) * usual.mean) / error, standardError: error / usual.mean };
    },
    levels: () => ({ candidate: spent.mean, control: usual.mean }),
  };
}

/** Cost is guarded when most successful runs of both arms carry it, and the control is not free. */
export function carriesCost({ candidate, control }: Arms): boolean {
  const isPriced = ({ byTask }: Tally) =>
    sum(byTask.map(({ costs, latencies }) => 2 * costs.count - latencies.total)) > 0;
  return control.byTask.some(({ costs }) => costs.sum > 1e-12) && isPriced(candidate) && isPriced(control);
}

/** Shown to be worse, and estimated to be past the margin. */
export function isWorse({ margin, worse, statistic }: Comparison): boolean {
  return statistic(margin).z > 0 && isShown(worse, statistic(0));
}

export function isWithin({ margin, within, statistic }: Omit<Comparison, "levels">): boolean {
  const { z, standardError } = statistic(margin);
  return isShown(within, { z: -z, standardError });
}
