import { bisect, type TestStatistic } from "./sequential";
import type { Moments } from "./tally";

/** Bad outcomes out of all. */
export interface Count {
  bad: number;
  all: number;
}

function divergence({ bad, all }: Count, rate: number): number {
  const term = (seen: number, expected: number) => (seen === 0 ? 0 : seen * Math.log(seen / expected));
  return term(bad, all * rate) + term(all - bad, all * (1 - rate));
}

function slope({ bad, all }: Count, rate: number): number {
  return bad / rate - (all - bad) / (1 - rate);
}

/**
 * Evidence that the candidate's rate of bad outcomes is more than `harm` above the control's. It is the signed
 * root of the likelihood ratio, which unlike a difference over its error stays near normal with few failures.
 */
export function rateEvidence(candidate: Count, control: Count, harm: number): TestStatistic {
  const rate = bisect(
    Math.max(0, -harm),
    Math.min(1, 1 - harm),
    (x) => slope(control, x) + slope(candidate, x + harm) > 0,
  );
  const logRatio = Math.max(divergence(control, rate) + divergence(candidate, rate + harm), 0);
  const excess = candidate.bad / candidate.all - control.bad / control.all - harm;
  const variance = (p: number, { all }: Count) => (p * (1 - p)) / all;
  return {
    z: Math.sign(excess) * Math.sqrt(2 * logRatio),
    standardError: Math.sqrt(variance(rate, control) + variance(rate + harm, candidate)),
  };
}

/** Until there are about this many bad outcomes, sessions are taken to be all good or all bad. */
const SPREAD_PRIOR = 2;

/**
 * Two arms' units as counts of independent runs. A session's mean varies less than a single run does, so it is
 * worth more than one, by as much as the spread among the sessions shows.
 */
export function effectiveCounts(candidate: Moments, control: Moments): [Count, Count] {
  let [spread, widest] = [SPREAD_PRIOR, SPREAD_PRIOR];
  for (const { count, sum, sumOfSquares } of [candidate, control]) {
    spread += sumOfSquares - sum ** 2 / count;
    widest += sum - sum ** 2 / count;
  }
  const worth = Math.max(widest / spread, 1);
  const scale = ({ count, sum }: Moments) => ({
    bad: Math.min(Math.max(sum, 0), count) * worth,
    all: count * worth,
  });
  return [scale(candidate), scale(control)];
}
