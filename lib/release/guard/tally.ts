import { z } from "zod";
import { armCounts, count, countsOf } from "./arm-counts";
import { arm } from "./guard";
import { addLatencies, addLatency, latenciesSchema, noLatencies } from "./latencies";
import type { Ledger } from "./ledger";
import { sessionKey } from "./ledger";
import { NO_CONTENT, signsOf } from "./signs";

// What the evidence guard keeps of an arm. Runs of one session are alike, so the unit of evidence is a
// session, or a run that is in none.

export const FAILURE = "failure";
export const AIM = "aim";
export const failureIn = (task: number): string => `${FAILURE}@${task}`;
/** Holds the runs with no task, and those of a task that is not among the few that are told apart. */
export const OTHER_TASKS = 0;
export const MAX_TASKS = 12;

const NO_CONTENT_SIGNS = Object.entries(signsOf(NO_CONTENT, [], []));

const moments = z.object({ count: z.int(), sum: z.number(), sumOfSquares: z.number() });
export type Moments = z.infer<typeof moments>;

/** One run of each unit. */
const sample = z.object({ latencies: latenciesSchema, failures: z.int(), costs: moments });
export type Sample = z.infer<typeof sample>;

export const tallySchema = armCounts.extend({
  overdue: z.int(),
  /** Runs with an outcome, runs with content, and those of them that have been diagnosed. */
  judged: z.int(),
  withContent: z.int(),
  checked: z.int(),
  /** Of each unit's mean, by the rate's name. */
  rates: z.record(z.string(), moments),
  byTask: z.array(sample),
});
export type Tally = z.infer<typeof tallySchema>;

const sampledRun = z.object({
  task: z.int(),
  success: z.boolean(),
  durationMs: z.number(),
  costUsd: z.number().nullable(),
});
type SampledRun = z.infer<typeof sampledRun>;

export const runRecord = sampledRun.extend({
  arm,
  sessionId: z.string().nullable(),
  /** Only an `overdue` or a `counted` run is in the tally. */
  status: z.enum(["under_way", "overdue", "unjudged", "held", "counted"]),
  rates: z.record(z.string(), z.number()),
  /** Of its behaviour. Null while it waits for its diagnosis, and if it has no content. */
  signs: z.record(z.string(), z.number()).nullable(),
  hasContent: z.boolean(),
  isJudged: z.boolean(),
  /** Whether it is the first of its unit that was heard of. */
  isFirst: z.boolean(),
});
export type RunRecord = z.infer<typeof runRecord>;

export const sessionRecord = z.object({
  rates: z.record(z.string(), z.tuple([z.int(), z.number()])),
  /** The run whose id hashes lowest, which makes it a random one. */
  sampled: sampledRun.extend({ hash: z.number() }).nullable(),
});

const noMoments = (): Moments => ({ count: 0, sum: 0, sumOfSquares: 0 });
export const noSample = (): Sample => ({ latencies: noLatencies(), failures: 0, costs: noMoments() });
export const noTally = (): Tally => ({
  ...countsOf([]),
  overdue: 0,
  judged: 0,
  withContent: 0,
  checked: 0,
  rates: {},
  byTask: [],
});
export const unitsOf = (tally: Tally): number => tally.rates[FAILURE]?.count ?? 0;

/** A weight of -1 takes the run back out. */
export function addRecord(tally: Tally, ledger: Ledger, id: string, record: RunRecord, weight: 1 | -1): void {
  if (record.status !== "counted" && record.status !== "overdue") return;
  count(tally, record, weight);
  if (record.status === "overdue") tally.overdue += weight;
  if (record.isJudged) tally.judged += weight;
  if (record.hasContent) tally.withContent += weight;
  if (record.hasContent && record.signs) tally.checked += weight;
  const failure = Number(!record.success);
  const rates: [string, number][] = [
    [FAILURE, failure],
    [failureIn(record.task), failure],
    ...Object.entries(record.rates),
  ];
  // A failed run is counted as that. Behaviour is for the runs that seem to have succeeded.
  if (record.success)
    rates.push(...(record.hasContent ? Object.entries(record.signs ?? {}) : NO_CONTENT_SIGNS));
  const addRate = (name: string, value: number, sign: number) =>
    addValue((tally.rates[name] ??= noMoments()), value, sign);
  if (record.sessionId === null) {
    for (const [name, value] of rates) addRate(name, value, weight);
    return addSampled(tally, record, weight);
  }

  const key = sessionKey(record.arm, record.sessionId);
  const session = ledger.get(key, sessionRecord) ?? { rates: {}, sampled: null };
  for (const [name, value] of rates) {
    const [runs, sum] = session.rates[name] ?? [0, 0];
    if (runs > 0) addRate(name, sum / runs, -1);
    if (runs + weight > 0) addRate(name, (sum + weight * value) / (runs + weight), 1);
    session.rates[name] = [runs + weight, sum + weight * value];
  }
  const [{ sampled }, hash] = [session, hashOf(id)];
  if (weight === 1 ? hash < (sampled?.hash ?? Infinity) : hash === sampled?.hash) {
    const { task, success, durationMs, costUsd } = record;
    session.sampled = weight === 1 ? { task, success, durationMs, costUsd, hash } : null;
    if (sampled) addSampled(tally, sampled, -1);
    if (session.sampled) addSampled(tally, session.sampled, 1);
  }
  ledger.set(key, session);
}

function addValue(moments: Moments, value: number, weight: number): void {
  moments.count += weight;
  moments.sum += weight * value;
  moments.sumOfSquares += weight * value ** 2;
}

function addSampled({ byTask }: Tally, run: SampledRun, weight: number): void {
  while (byTask.length <= run.task) byTask.push(noSample());
  const sample = byTask[run.task]!;
  if (run.success) addLatency(sample.latencies, run.durationMs, weight);
  else sample.failures += weight;
  if (run.costUsd !== null) addValue(sample.costs, run.costUsd, weight);
}

export function addSample(total: Sample, { latencies, failures, costs }: Sample): void {
  addLatencies(total.latencies, latencies);
  total.failures += failures;
  for (const part of ["count", "sum", "sumOfSquares"] as const) total.costs[part] += costs[part];
}

/** FNV-1a, with a last mixing so that ids in sequence do not hash in sequence. */
function hashOf(id: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < id.length; index++) hash = Math.imul(hash ^ id.charCodeAt(index), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (hash ^ (hash >>> 13)) >>> 0;
}
