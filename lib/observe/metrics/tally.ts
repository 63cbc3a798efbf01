import { z } from "zod";
import type { Usage } from "@/lib/observe/traces/trace";
import { addEncoded, addToBucket, bucketOf, quantiles, type Histogram } from "./histogram";

/** Runs added up. Latency covers successful runs only, so that instant failures are no speed-up. */
export interface Tally {
  runs: number;
  successes: number;
  latencySumMs: number;
  histogram: Histogram;
  pricedRuns: number;
  unpricedRuns: number;
  costUsd: number;
  tokenRuns: number;
  inputTokens: number;
  outputTokens: number;
  cacheReadTokens: number;
}

export interface TalliedRun extends Omit<Usage, "cacheWriteTokens" | "reasoningTokens"> {
  success: boolean;
  durationMs: number;
  imported: boolean;
}

/** An imported run whose file gives no duration is stored with 0, which is no measurement. */
export function isTimed({ imported, durationMs }: Pick<TalliedRun, "imported" | "durationMs">): boolean {
  return !imported || durationMs > 0;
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
  cost: z
    .object({
      totalUsd: z.number().nullable(),
      meanUsd: z.number().nullable(),
      pricedRuns: z.int(),
      unpricedRuns: z.int().describe("Runs that used tokens at an unknown cost, which the total lacks"),
    })
    .describe("Over the runs whose cost is known"),
  tokens: z
    .object({
      runs: z.int(),
      input: z.number().nullable(),
      output: z.number().nullable(),
      cacheRead: z.number().nullable().describe("Part of input"),
    })
    .describe("Totals over the runs that report tokens"),
});

export type Figures = z.infer<typeof figuresSchema>;

export function emptyTally(): Tally {
  return {
    runs: 0,
    successes: 0,
    latencySumMs: 0,
    histogram: new Map(),
    pricedRuns: 0,
    unpricedRuns: 0,
    costUsd: 0,
    tokenRuns: 0,
    inputTokens: 0,
    outputTokens: 0,
    cacheReadTokens: 0,
  };
}

export function tallyAt<K>(tallies: Map<K, Tally>, key: K): Tally {
  if (!tallies.has(key)) tallies.set(key, emptyTally());
  return tallies.get(key)!;
}

/** A weight of -1 takes a run back out. */
export function addRun(tally: Tally, run: TalliedRun, weight = 1): void {
  tally.runs += weight;
  if (run.costUsd !== null) {
    tally.pricedRuns += weight;
    tally.costUsd += weight * run.costUsd;
  }
  if ((run.inputTokens ?? run.outputTokens) !== null) {
    tally.tokenRuns += weight;
    tally.inputTokens += weight * (run.inputTokens ?? 0);
    tally.outputTokens += weight * (run.outputTokens ?? 0);
    tally.cacheReadTokens += weight * (run.cacheReadTokens ?? 0);
    if (run.costUsd === null) tally.unpricedRuns += weight;
  }
  if (!run.success) return;
  tally.successes += weight;
  if (!isTimed(run)) return;
  tally.latencySumMs += weight * run.durationMs;
  addToBucket(tally.histogram, bucketOf(run.durationMs), weight);
}

/** Adds all but the histogram. */
export function addSums(tally: Tally, other: Omit<Tally, "histogram">): void {
  tally.runs += other.runs;
  tally.successes += other.successes;
  tally.latencySumMs += other.latencySumMs;
  tally.pricedRuns += other.pricedRuns;
  tally.unpricedRuns += other.unpricedRuns;
  tally.costUsd += other.costUsd;
  tally.tokenRuns += other.tokenRuns;
  tally.inputTokens += other.inputTokens;
  tally.outputTokens += other.outputTokens;
  tally.cacheReadTokens += other.cacheReadTokens;
}

export function addTally(tally: Tally, other: Tally | StoredTally): void {
  addSums(tally, other);
  if (typeof other.histogram === "string") addEncoded(tally.histogram, other.histogram);
  else for (const [bucket, count] of other.histogram) addToBucket(tally.histogram, bucket, count);
}

export function toFigures(tally: Tally): Figures {
  const { runs, successes, latencySumMs, histogram, pricedRuns, unpricedRuns, tokenRuns } = tally;
  // Taking a revised run back out can leave a rounding error below zero.
  const totalUsd = pricedRuns > 0 ? Math.max(Number(tally.costUsd.toFixed(12)), 0) : null;
  const tokens = (total: number) => (tokenRuns > 0 ? total : null);
  const timed = [...histogram.values()].reduce((sum, count) => sum + count, 0);
  const [p50 = null, p90 = null, p99 = null] = quantiles(histogram, [0.5, 0.9, 0.99]).map((ms) =>
    ms === null ? null : Number(ms.toPrecision(5)),
  );
  return {
    runs,
    failures: runs - successes,
    successRate: runs > 0 ? successes / runs : null,
    latency: { mean: timed > 0 ? latencySumMs / timed : null, p50, p90, p99 },
    cost: { totalUsd, meanUsd: totalUsd === null ? null : totalUsd / pricedRuns, pricedRuns, unpricedRuns },
    tokens: {
      runs: tokenRuns,
      input: tokens(tally.inputTokens),
      output: tokens(tally.outputTokens),
      cacheRead: tokens(tally.cacheReadTokens),
    },
  };
}
