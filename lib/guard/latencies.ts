import { bucketOf, bucketsApart } from "@/lib/metrics/histogram";
import type { Evidence } from "./sequential";

/** A histogram in order of bucket. Its size follows the range of latencies, not the number of runs. */
export interface Latencies {
  total: number;
  buckets: number[];
  counts: number[];
}

export function addLatency(latencies: Latencies, ms: number, weight = 1): void {
  const { buckets, counts } = latencies;
  const bucket = bucketOf(ms);
  let index = buckets.length;
  while (index > 0 && buckets[index - 1]! >= bucket) index--;
  if (buckets[index] !== bucket) {
    buckets.splice(index, 0, bucket);
    counts.splice(index, 0, 0);
  }
  counts[index]! += weight;
  latencies.total += weight;
}

export function bucketAt({ total, buckets, counts }: Latencies, fraction: number): number {
  let above = 0;
  return buckets[counts.findLastIndex((count) => (above += count) > total * (1 - fraction))]!;
}

export function countAbove({ buckets, counts }: Latencies, bucket: number): number {
  let above = 0;
  for (let index = buckets.length - 1; index >= 0 && buckets[index]! > bucket; index--)
    above += counts[index]!;
  return above;
}

/**
 * Evidence that the candidate is more than `factor` times as slow: a Mann-Whitney test of it against the
 * control slowed by that factor. Going by ranks, it gives a 100-second run no more weight than any slow one.
 */
export function rankEvidence(candidate: Latencies, control: Latencies, factor: number): Evidence {
  const shift = bucketsApart(factor);
  const { buckets, counts } = control;
  let [next, quicker, wins] = [0, 0, 0];
  for (let index = 0; index < candidate.buckets.length; index++) {
    const bucket = candidate.buckets[index]! - shift;
    while (next < buckets.length && buckets[next]! < bucket) quicker += counts[next++]!;
    // A read past the end of an array is slow, and this runs after every run.
    const tied = next < buckets.length && buckets[next] === bucket ? counts[next]! : 0;
    wins += candidate.counts[index]! * (quicker + tied / 2);
  }
  const pairs = candidate.total * control.total;
  const standardError = Math.sqrt((candidate.total + control.total + 1) / (12 * pairs));
  return { z: (wins / pairs - 0.5) / standardError, standardError };
}
