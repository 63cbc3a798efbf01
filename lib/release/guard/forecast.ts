import { guardSettings } from "@/lib/agents/settings/guard";
import { HOUR } from "@/lib/platform/core/time";
import { compareSuccess, isWithin, LATENCY_WITHIN, slowRunsTest } from "./comparisons";
import { testGain } from "./gains";
import type { Count } from "./rate-test";
import { bisect, isShown } from "./sequential";
import { WAIT_IN_P99S } from "./timing";
import { learnedMargin } from "./weigh-evidence";

/** An agent's recent traffic. A unit is a session, or a run that is in none. */
export interface Traffic {
  unitsPerHour: number;
  /** Whether most runs are in sessions. */
  inSessions: boolean;
  failureRate: number;
  /** The standard deviation of the logarithm of successful runs' latency. */
  latencySpread: number;
  /** Of all runs, failed ones too. */
  p99Ms: number;
}

export interface ForecastPlan {
  share: number;
  prove: boolean;
  /** Null when the guard learns it. */
  successMargin: number | null;
  latencyMargin: number;
  maxRuns: number;
  maxHours: number;
}

export interface Forecast {
  /** Candidate units, and time, until a harmless patch is kept in half of all rollouts. */
  units: number;
  ms: number;
  /** False when that is past `maxRuns` or `maxHours`. */
  isWithinLimits: boolean;
  /** The smallest fall in success, as a fraction, that is rolled back nine times in ten. Null if there is none. */
  smallestHarm: number | null;
}

/** A test that is looked at all the time is passed sooner than its expected counts would pass it. Fitted to bench/guard. */
const SOONER = 0.7;
/** A fall this many times the margin is kept about one time in ten. */
const SAFELY_PAST = 1.3;
const NINE_IN_TEN = 1.28;
/** The control at share 1. */
const EARLIER_UNITS = 1000;
const MAX_UNITS = 1e6;

/** What the evidence guard will need for this agent, from the tests themselves on the counts to be expected. */
export function forecast(traffic: Traffic, plan: ForecastPlan): Forecast {
  const { unitsPerHour, failureRate, latencySpread, p99Ms } = traffic;
  const { share, prove, latencyMargin, maxRuns, maxHours } = plan;
  const margin = plan.successMargin ?? learnedMargin(failureRate, guardSettings.parse({}).successMargin);
  const arms = (units: number, rate: number, harm = 0): [Count, Count] => {
    const others = share === 1 ? EARLIER_UNITS : (units * (1 - share)) / share;
    return [
      { bad: Math.min(rate + harm, 1) * units, all: units },
      { bad: rate * others, all: others },
    ];
  };
  const unitsUntil = (isEnough: (units: number) => boolean) =>
    Math.exp(bisect(0, Math.log(MAX_UNITS), (power) => !isEnough(Math.exp(power))));

  // A logistic curve stands in for the normal one.
  const rankShift =
    1 / (1 + Math.exp((-1.7 * Math.log1p(latencyMargin)) / (Math.SQRT2 * Math.max(latencySpread, 0.01)))) -
    0.5;
  const slowShare =
    1 / (1 + Math.exp(1.7 * (1.645 + Math.log1p(latencyMargin) / Math.max(latencySpread, 0.01))));
  const successes = Math.max(1 - failureRate, 0.05);
  const needs = [
    unitsUntil((units) => isWithin(compareSuccess(arms(units, failureRate), margin))),
    unitsUntil((units) => isWithin(slowRunsTest(...arms(units * successes, slowShare)))),
    unitsUntil((units) => {
      const [{ all: own }, { all: others }] = arms(units * successes, 0);
      const standardError = Math.sqrt((own + others + 1) / (12 * own * others));
      return isShown(LATENCY_WITHIN, { z: rankShift / standardError, standardError });
    }),
    prove ? unitsUntil((units) => testGain(arms(units, failureRate), 1).isRuledOut()) : 0,
  ];
  const units = Math.ceil(SOONER * Math.max(...needs));
  const ms = Math.max((units / (share * unitsPerHour)) * HOUR, WAIT_IN_P99S * p99Ms);

  const mostUnits = Math.min(maxRuns, share * unitsPerHour * maxHours);
  const isMissed = (harm: number) => {
    const { worse, statistic } = compareSuccess(arms(mostUnits, failureRate, harm), margin);
    const { z, standardError } = statistic(0);
    return !isShown(worse, { z: z - NINE_IN_TEN, standardError });
  };
  const harm = Math.max(bisect(0, 1, isMissed), SAFELY_PAST * margin);
  return {
    ...{ units, ms, isWithinLimits: units <= maxRuns && ms <= maxHours * HOUR },
    smallestHarm: harm < 1 - failureRate ? Math.ceil(harm * 100) / 100 : null,
  };
}
