import { z } from "zod";
import { bucketOf, bucketsApart } from "@/lib/observe/metrics/histogram";
import type { TestStatistic } from "./sequential";

/** A count for each bucket from `first` on. Its size follows the range of latencies, not the number of runs. */
export const latenciesSchema = z.object({ total: z.int(), first: z.int(), counts: z.array(z.int()) });
export type Latencies = z.infer<typeof latenciesSchema>;

export function noLatencies(): Latencies {
  return { total: 0, first: 0, counts: [] };
}

export function addLatency(latencies: Latencies, ms: number, weight = 1): void {
  // Anything quicker is alike, and would stretch the array over a thousand empty buckets.
  addToBucket(latencies, bucketOf(Math.max(ms, 0.1)), weight);
}

export function addLatencies(latencies: Latencies, { first, counts }: Latencies): void {
  counts.forEach((count, index) => count > 0 && addToBucket(latencies, first + index, count));
}

function addToBucket(latencies: Latencies, bucket: number, weight: number): void {
  if (latencies.counts.length === 0) latencies.first = bucket;
  if (bucket < latencies.first) {
    latencies.counts = [...Array<number>(latencies.first - bucket).fill(0), ...latencies.counts];
    latencies.first = bucket;
  }
  const { first, counts } = latencies;
  while (first + counts.length <= bucket) counts.push(0);
  counts[bucket - first]! += weight;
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
 * `slowest` adds so many runs to each arm that are slower than all others.
 */
export function rankEvidence(
  candidate: Latencies,
  control: Latencies,
  factor: number,
  slowest = { candidate: 0, control: 0 },
): TestStatistic {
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
  wins += slowest.candidate * (control.total + slowest.control / 2);
  const [candidates, controls] = [candidate.total + slowest.candidate, control.total + slowest.control];
  const pairs = candidates * controls;
  const standardError = Math.sqrt((candidates + controls + 1) / (12 * pairs));
  return { z: (wins / pairs - 0.5) / standardError, standardError };
}
