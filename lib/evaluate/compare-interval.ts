const Z_95 = 1.959964;
const BISECTIONS = 50;

/**
 * The 95% interval of the mean of paired differences, each in [-1, 1]: every mean that Tango's score test,
 * with a continuity correction, does not reject. A bootstrap or a t interval would have no width when a few
 * cases all move alike. At zero the test is McNemar's for single trials, and a sign-flip test for shares.
 */
export function pairedInterval(differences: number[]): [number, number] {
  const count = differences.length;
  const meanOf = (term: (difference: number) => number): number =>
    differences.reduce((sum, difference) => sum + term(difference), 0) / count;
  const gain = meanOf((difference) => Math.max(difference, 0));
  const loss = meanOf((difference) => Math.max(-difference, 0));
  const mean = meanOf((difference) => difference);
  const observedVariance = meanOf((difference) => (difference - mean) ** 2);
  // Tango's variance is that of differences of -1, 0 and 1. Shares of several trials vary less, by this much.
  const excess = meanOf((difference) => Math.abs(difference) - difference ** 2);
  const correction =
    differences.reduce((most, difference) => Math.max(most, Math.abs(difference)), 0) / count;

  const isPlausible = (candidate: number): boolean => {
    const variance = Math.max(varianceGiven(candidate, gain, loss) - excess, observedVariance);
    return Math.abs(mean - candidate) - correction <= Z_95 * Math.sqrt(variance / count);
  };
  // Zero is tested first, so that the interval holds it exactly when the test of no change says so.
  const edgeTowards = (limit: number): number => {
    if (mean * limit > 0) return lastPlausible(mean, limit, isPlausible);
    return isPlausible(0) ? lastPlausible(0, limit, isPlausible) : lastPlausible(mean, 0, isPlausible);
  };
  return [edgeTowards(-1), edgeTowards(1)];
}

/** The variance of one pair, at the likeliest rates of gain and loss that differ by `mean`. */
function varianceGiven(mean: number, gain: number, loss: number): number {
  const linear = (2 - gain + loss) * mean - gain - loss;
  const discriminant = linear ** 2 + 8 * loss * mean * (1 - mean);
  const likeliestLoss = (Math.sqrt(Math.max(discriminant, 0)) - linear) / 4;
  return 2 * likeliestLoss + mean * (1 - mean);
}

function lastPlausible(from: number, limit: number, isPlausible: (candidate: number) => boolean): number {
  if (isPlausible(limit)) return limit;
  let [inside, outside] = [from, limit];
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (inside + outside) / 2;
    if (isPlausible(middle)) inside = middle;
    else outside = middle;
  }
  return inside;
}
