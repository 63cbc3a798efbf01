import { z } from "zod";
import { addEncoded, addToBucket, bucketOf, quantiles, type Histogram } from "./histogram";

/** Runs added up. Latency covers successful runs only, so that instant failures are no speed-up. */
export interface Tally {
  runs: number;
  successes: number;
  latencySumMs: number;
  histogram: Histogram;
}

export type StoredTally = Omit<Tally, "histogram"> & { histogram: string };

export const figuresSchema = z.object({
  runs: z.int(),
  failures: z.int(),
  successRate: z.number().nullable(),
  latency: z
    .object({
      mean: z.number().nullable(),
      p50: z.number().nullable(),
      p90: z.number().nullable(),
      p99: z.number().nullable(),
    })
    .describe("In ms, over successful runs"),
});

export type Figures = z.infer<typeof figuresSchema>;

export function emptyTally(): Tally {
  return { runs: 0, successes: 0, latencySumMs: 0, histogram: new Map() };
}

export function tallyAt<K>(tallies: Map<K, Tally>, key: K): Tally {
  if (!tallies.has(key)) tallies.set(key, emptyTally());
  return tallies.get(key)!;
}

/** A weight of -1 takes a run back out. */
export function addRun(tally: Tally, run: { success: boolean; durationMs: number }, weight = 1): void {
  tally.runs += weight;
  if (!run.success) return;
  tally.successes += weight;
  tally.latencySumMs += weight * run.durationMs;
  addToBucket(tally.histogram, bucketOf(run.durationMs), weight);
}

export function addTally(tally: Tally, other: Tally | StoredTally): void {
  tally.runs += other.runs;
  tally.successes += other.successes;
  tally.latencySumMs += other.latencySumMs;
  if (typeof other.histogram === "string") addEncoded(tally.histogram, other.histogram);
  else for (const [bucket, count] of other.histogram) addToBucket(tally.histogram, bucket, count);
}

export function toFigures({ runs, successes, latencySumMs, histogram }: Tally): Figures {
  const [p50 = null, p90 = null, p99 = null] = quantiles(histogram, [0.5, 0.9, 0.99]).map((ms) =>
    ms === null ? null : Number(ms.toPrecision(5)),
  );
  return {
    runs,
    failures: runs - successes,
    successRate: runs > 0 ? successes / runs : null,
    latency: { mean: successes > 0 ? latencySumMs / successes : null, p50, p90, p99 },
  };
}
