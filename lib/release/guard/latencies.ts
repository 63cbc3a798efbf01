import { bucketOf, bucketsApart } from "@/lib/observe/metrics/histogram";
import type { TestStatistic } from "./sequential";

/** A count for each bucket from `first` on. Its size follows the range of latencies, not the number of runs. */
export interface Latencies {
  total: number;
  first: number;
  counts: number[];
}

export function noLatencies(): Latencies {
  return { total: 0, first: 0, counts: [] };
}

export function addLatency(latencies: Latencies, ms: number, weight = 1): void {
  const { counts } = latencies;
  const bucket = bucketOf(ms);
  if (counts.length === 0) latencies.first = bucket;
  for (; latencies.first > bucket; latencies.first--) counts.unshift(0);
  while (latencies.first + counts.length <= bucket) counts.push(0);
  counts[bucket - latencies.first]! += weight;
  latencies.total += weight;
}

export function bucketAt({ total, first, counts }: Latencies, fraction: number): number {
  let index = counts.length;
  for (let above = 0; index > 0 && above <= total * (1 - fraction);) above += counts[--index]!;
  return first + index;
}

export function countAbove({ first, counts }: Latencies, bucket: number): number {
  let above = 0;
  for (let index = Math.max(bucket + 1 - first, 0); index < counts.length; index++) above += counts[index]!;
  return above;
}

/**
 * Evidence that the candidate is more than `factor` times as slow: a Mann-Whitney test of it against the
 * control slowed by that factor. Going by ranks, it gives a 100-second run no more weight than any slow one.
 */
export function rankEvidence(candidate: Latencies, control: Latencies, factor: number): TestStatistic {
  const { counts } = candidate;
  // Once slowed, a bucket of the control stands level with the candidate's that is `offset` further on.
  const offset = (control.first + bucketsApart(factor) - candidate.first) | 0;
  let slower = countAbove(candidate, candidate.first + offset - 1);
  let wins = 0;
  for (let index = 0; index < control.counts.length; index++) {
    const level = index + offset;
    const tied = level >= 0 && level < counts.length ? counts[level]! : 0;
    slower -= tied;
    wins += control.counts[index]! * (slower + tied / 2);
  }
  const pairs = candidate.total * control.total;
  const standardError = Math.sqrt((candidate.total + control.total + 1) / (12 * pairs));
  return { z: (wins / pairs - 0.5) / standardError, standardError };
}
