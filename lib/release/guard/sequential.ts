/** Evidence that the true harm is above a stated one: `z` standard errors of it, negative if below. */
export interface TestStatistic {
  z: number;
  standardError: number;
}

/** One of the two questions asked of a metric. */
export interface Question {
  /** The chance of ever answering yes wrongly, however often it is asked. */
  alpha: number;
  /** The effect that the test is quickest to find, in the units of the standard error. */
  effect: number;
  /** The spread of the mixture around `effect`, as a part of it. A wider one finds far larger effects sooner. */
  spread: number;
}

/**
 * The z at which a normal-mixture likelihood ratio reaches 1/alpha. That ratio is a martingale when there is
 * no effect, so by Ville's inequality it gets there with a chance of at most alpha over the whole rollout.
 */
export function boundary({ alpha, effect, spread }: Question, standardError: number): number {
  const information = (effect / standardError) ** 2;
  const precision = 1 / spread ** 2;
  const logTerms = 2 * Math.log(1 / alpha) + Math.log1p(information / precision) + precision;
  return (Math.sqrt((information + precision) * logTerms) - precision) / Math.sqrt(information);
}

/** Where `isBelow` turns from true to false between `low` and `high`. */
export function bisect(low: number, high: number, isBelow: (x: number) => boolean, steps = 30): number {
  for (let step = 0; step < steps; step++) {
    const middle = (low + high) / 2;
    if (isBelow(middle)) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

export function isShown(question: Question, { z, standardError }: TestStatistic): boolean {
  return z >= boundary(question, standardError);
}
