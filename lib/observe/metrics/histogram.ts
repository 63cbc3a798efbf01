import { stringifyJson } from "@/lib/platform/core/json";

/** Counts of latencies by logarithmic bucket. */
export type Histogram = Map<number, number>;

/** Neighbouring buckets differ by this ratio, so a value read back is off by under 0.5%. */
const RATIO = 1.01;
const LOG_RATIO = Math.log(RATIO);
/** Holds zero, and anything under a nanosecond. */
const ZERO_BUCKET = Math.floor(Math.log(1e-6) / LOG_RATIO);

export function bucketOf(ms: number): number {
  // As an int32, so that arrays and maps of buckets keep their quick form.
  return Math.max(Math.ceil(Math.log(ms) / LOG_RATIO), ZERO_BUCKET) | 0;
}

export function valueOf(bucket: number): number {
  return bucket === ZERO_BUCKET ? 0 : (2 * RATIO ** bucket) / (RATIO + 1);
}

export function addToBucket(histogram: Histogram, bucket: number, count: number): void {
  const total = (histogram.get(bucket) ?? 0) + count;
  if (total === 0) histogram.delete(bucket);
  else histogram.set(bucket, total);
}

/** Interpolates linearly between the two nearest ranks, as `percentile_cont` and NumPy do. */
export function quantiles(histogram: Histogram, fractions: number[]): (number | null)[] {
  const buckets = Int32Array.from(histogram.keys()).sort();
  const total = buckets.reduce((sum, bucket) => sum + histogram.get(bucket)!, 0);
  const atRank = (rank: number): number => {
    let seen = 0;
    return valueOf(buckets.find((bucket) => (seen += histogram.get(bucket)!) > rank)!);
  };
  return fractions.map((fraction) => {
    if (total === 0) return null;
    const rank = fraction * (total - 1);
    const [low, high] = [atRank(Math.floor(rank)), atRank(Math.ceil(rank))];
    return low + (high - low) * (rank - Math.floor(rank));
  });
}

/** A JSON array of bucket, count, bucket, count. */
export function encodeHistogram(histogram: Histogram): string {
  const pairs: number[] = [];
  histogram.forEach((count, bucket) => pairs.push(bucket, count));
  return stringifyJson(pairs);
}

export function addEncoded(histogram: Histogram, encoded: string): void {
  const pairs = JSON.parse(encoded) as number[];
  for (let i = 0; i < pairs.length; i += 2) addToBucket(histogram, pairs[i]!, pairs[i + 1]!);
}

/** Far quicker than decoding, adding and encoding, where few latencies join many. */
export function encodedSum(encoded: string, histogram: Histogram): string {
  const pairs = JSON.parse(encoded) as number[];
  histogram.forEach((count, bucket) => {
    let place = 0;
    while (place < pairs.length && pairs[place] !== bucket) place += 2;
    if (place === pairs.length) pairs.push(bucket, count);
    else if ((pairs[place + 1]! += count) === 0) pairs.splice(place, 2);
  });
  return stringifyJson(pairs);
}

/** How many buckets apart two latencies are when one is `factor` times the other. */
export function bucketsApart(factor: number): number {
  return Math.round(Math.log(factor) / LOG_RATIO);
}
