import { z } from "zod";
import type { ScoreSettings } from "@/lib/agents/settings/scores";
import { REVIEW } from "@/lib/observe/scores/names";
import type { Arms } from "./comparisons";
import { arm, type Arm, type Checks } from "./guard";
import { effectiveCounts, rateEvidence, type Count } from "./rate-test";
import { unitsOf, type Moments } from "./tally";

// Scores as the guard compares them: any scale, in either direction, becomes a rate of bad outcomes.

export const scoreRate = (name: string): string => `score:${name}`;
/** A person's label of a run that was drawn at random: 1 for a pass. */
export const AUDIT = "audit";
/** A person's labels are dear, so they are asked to rule out only a fall of this size. */
export const AUDIT_MARGIN = 0.15;
/** Until there are about this many bad labels, the judge is taken to tell nothing about them. */
const RESIDUAL_PRIOR = 1;
/** An arm that is scored less than this part as often as the other, by so many standard errors, is not comparable. */
const UNEVEN = { ratio: 0.6, z: 2.5 };

export const countedScore = z.object({
  name: z.string(),
  better: z.enum(["higher", "lower"]),
  margin: z.number().optional(),
  audited: z.boolean().optional(),
  /** The scale, which is 0 to 1 until a value falls outside. */
  low: z.number(),
  high: z.number(),
});

export type CountedScore = z.infer<typeof countedScore>;

export const LABELS: CountedScore = { name: REVIEW, better: "higher", low: 0, high: 1 };

/** A score that counts already keeps the margin and direction that it came in with. */
export function scoresToCount(known: CountedScore[], named: ScoreSettings): CountedScore[] {
  return Object.entries(named).map(
    ([name, score]) => known.find((each) => each.name === name) ?? { name, ...score, low: 0, high: 1 },
  );
}

/** The rates that a run's scores give. Where a judge and a person both scored it, their pair is kept too. */
export function ratesOfScores(counted: CountedScore[], { scores, audit }: Checks): Record<string, number> {
  const rates: Record<string, number> = audit === null ? {} : { [AUDIT]: audit };
  for (const score of counted) {
    const value = scores.get(score.name);
    if (value === undefined) continue;
    score.low = Math.min(score.low, value);
    score.high = Math.max(score.high, value);
    rates[scoreRate(score.name)] = value;
    if (!score.audited || audit === null) continue;
    rates[`label:${score.name}`] = audit;
    rates[`judge:${score.name}`] = value;
    rates[`both:${score.name}`] = audit + value;
  }
  return rates;
}

function asBadness({ better, low, high }: CountedScore, { count, sum, sumOfSquares }: Moments): Moments {
  const [best, step] = better === "higher" ? [high, low - high] : [low, high - low];
  return {
    count,
    sum: (sum - count * best) / step,
    sumOfSquares: (sumOfSquares - 2 * best * sum + count * best ** 2) / step ** 2,
  };
}

export function countsOfScore(
  { candidate, control }: Arms,
  score: CountedScore,
  rate = scoreRate(score.name),
): [Count, Count] | null {
  const [own, other] = [candidate.rates[rate], control.rates[rate]];
  return own?.count && other?.count ? effectiveCounts(asBadness(score, own), asBadness(score, other)) : null;
}

const spreadOf = ({ count, sum, sumOfSquares }: Moments): number =>
  Math.max(sumOfSquares - sum ** 2 / count, 0);

/**
 * People's pass rate in each arm, by prediction-powered inference: their labels, moved by how far the judge's
 * marks on the labelled runs are from its marks on all. Since those runs were drawn at random, that is unbiased
 * however wrong the judge is. The better it predicts the labels, the more labels the result is worth.
 */
export function correctedCounts({ candidate, control }: Arms, name: string): [Count, Count] | null {
  const arms = [candidate, control].map(({ rates }) => ({
    label: rates[`label:${name}`]!,
    judge: rates[`judge:${name}`]!,
    both: rates[`both:${name}`]!,
    all: rates[scoreRate(name)]!,
  }));
  if (!arms.every(({ label }) => label?.count)) return null;
  const pooled = (part: "label" | "judge" | "both") =>
    arms.reduce((sum, each) => sum + spreadOf(each[part]), 0);
  const covariance = (pooled("both") - pooled("label") - pooled("judge")) / 2;
  const slope = pooled("judge") > 1e-9 ? covariance / pooled("judge") : 0;
  const unexplained =
    (pooled("label") - slope * covariance + RESIDUAL_PRIOR) / (pooled("label") + RESIDUAL_PRIOR);

  return arms.map(({ label, judge, all }): Count => {
    const passRate = label.sum / label.count + slope * (all.sum / all.count - judge.sum / judge.count);
    const worth = label.count / (unexplained + ((1 - unexplained) * label.count) / all.count);
    return { bad: (1 - Math.min(Math.max(passRate, 0), 1)) * worth, all: worth };
  }) as [Count, Count];
}

/** The share of each arm that has the score, if one has it much less often. */
export function unevenScoring(arms: Arms, name: string): Record<Arm, number> | null {
  const [candidate, control] = arm.options.map((each): Count => ({
    bad: arms[each].rates[scoreRate(name)]?.count ?? 0,
    all: unitsOf(arms[each]),
  }));
  const shares = { candidate: candidate!.bad / candidate!.all, control: control!.bad / control!.all };
  const isUneven =
    Math.min(shares.candidate, shares.control) < UNEVEN.ratio * Math.max(shares.candidate, shares.control);
  return isUneven && Math.abs(rateEvidence(candidate!, control!, 0).z) > UNEVEN.z ? shares : null;
}
