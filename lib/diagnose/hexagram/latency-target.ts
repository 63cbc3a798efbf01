import { and, desc, eq, gt, lt, ne } from "drizzle-orm";
import { rollups, traces, type Reader } from "@/db";
import { given, prepared } from "@/db/prepared";
import { MAX_AGENTS } from "@/lib/agents/ensure-agent";
import type { Agent } from "@/lib/agents/get-agent";
import {
  addEncoded,
  addToBucket,
  bucketOf,
  quantiles,
  type Histogram,
} from "@/lib/observe/metrics/histogram";
import { rollupsWithin } from "@/lib/observe/metrics/rollups-within";
import { isTimed } from "@/lib/observe/metrics/tally";
import type { Run } from "@/lib/observe/traces/recent-runs";
import { groupBy } from "@/lib/platform/core/collections";
import { DAY, MINUTE, SECOND, type Range } from "@/lib/platform/core/time";

export interface LatencyTarget {
  ms: number;
  isLearned: boolean;
}

type Timing = Pick<Run, "endedAt" | "durationMs">;

/** The successful runs that one estimate needs. */
const SAMPLE = 100;
const SEARCHED_RUNS = 1000;
const SEARCHED_ROLLUPS = 120;
const MAX_PERIODS = 14;
/** With fewer, one slow day would set the median. */
const MIN_PERIODS = 3;
const LEAST_HEADROOM = SECOND;

/** The P90 that an agent is held to, now or just before `to`. */
export async function latencyTarget(
  db: Reader,
  agent: Agent,
  to = Number.MAX_SAFE_INTEGER,
): Promise<LatencyTarget> {
  const ms = agent.learns.latencyTarget ? await learn(db, agent.id, to) : null;
  return ms === null
    ? { ms: agent.settings.latencyTargetMs, isLearned: false }
    : { ms: Number(ms.toPrecision(3)), isLearned: true };
}

const FLOOR_LASTS = MINUTE;
const FLOOR_SHARE = 0.8;
/** For each connection, by agent. */
const floors = new WeakMap<Reader, Map<string, { ms: number; until: number }>>();

/** A target that was learned from many runs moves slowly, so for a moment it bounds those to come. */
export function noteLatencyTarget(
  db: Reader,
  agentId: string,
  { ms, isLearned }: LatencyTarget,
  now: number,
): void {
  const known = floors.get(db) ?? new Map();
  if (known.size >= MAX_AGENTS) known.clear();
  if (isLearned) floors.set(db, known.set(agentId, { ms: FLOOR_SHARE * ms, until: now + FLOOR_LASTS }));
}

/** The least and the most that `latencyTarget` would give, for a caller that may not need to read it. */
export function latencyTargetBounds(db: Reader, { id, learns, settings }: Agent, now: number): number[] {
  const { latencyTargetMs } = settings;
  if (!learns.latencyTarget) return [latencyTargetMs];
  const floor = floors.get(db)?.get(id);
  return [floor && now < floor.until ? floor.ms : Math.min(LEAST_HEADROOM, latencyTargetMs), Infinity];
}

async function learn(db: Reader, agentId: string, to: number): Promise<number | null> {
  const days = await daysWithSuccesses(db, agentId, to);
  if (days.length === 0) return null;
  // The latest day is the one being judged.
  const periods = toPeriods(days.slice(1));
  if (periods.length >= MIN_PERIODS) return targetOfPeriods(await histogramsOf(db, agentId, periods));

  const first = await firstSuccesses(db, agentId, to);
  if (first.length >= SAMPLE) return targetOfFirstRuns(first);
  return targetOfPeriods(await histogramsOf(db, agentId, [{ from: days.at(-1)!.start, to }]));
}

function targetOf(latencies: Histogram): number {
  const [p90, p99] = quantiles(latencies, [0.9, 0.99]) as [number, number];
  // Where one run in twenty is a long task, the P90 of a few dozen runs is often such a run, by chance.
  return Math.max(1.5 * p90, p90 + LEAST_HEADROOM, 1.1 * p99);
}

/** The lower median, so that a slowdown is the norm only once it fills most of the periods. */
export function targetOfPeriods(periods: Histogram[]): number {
  return periods.map(targetOf).sort((a, b) => a - b)[(periods.length - 1) >> 1]!;
}

/**
 * `runs` are in the order in which they ended. When runs overlap, the first to end are the quick ones, so the
 * first to start are taken. Those that ended after the last quick run are a slowdown, and are left out.
 */
export function targetOfFirstRuns(runs: Timing[]): number {
  const quickMs = runs.slice(0, SAMPLE).sort((a, b) => a.durationMs - b.durationMs)[SAMPLE / 2]!.durationMs;
  const lastQuick = runs.findLastIndex((run) => run.durationMs <= quickMs);
  const startOf = (run: Timing): number => run.endedAt - run.durationMs;
  const byStart = runs.slice(0, Math.max(lastQuick + 1, SAMPLE)).sort((a, b) => startOf(a) - startOf(b));
  const latencies: Histogram = new Map();
  for (const run of byStart.slice(0, SAMPLE)) addToBucket(latencies, bucketOf(run.durationMs), 1);
  return targetOf(latencies);
}

interface Day {
  start: number;
  successes: number;
}

const latestDays = prepared((db) =>
  db
    .select({
      start: rollups.start,
      successes: rollups.successes,
      isTimed: ne(rollups.histogram, "[]").mapWith(Boolean),
    })
    .from(rollups)
    .where(
      and(
        eq(rollups.agentId, given("agentId", rollups.agentId)),
        eq(rollups.widthMs, DAY),
        lt(rollups.start, given("to", rollups.start)),
      ),
    )
    .orderBy(desc(rollups.start), desc(rollups.version))
    .limit(SEARCHED_ROLLUPS),
);

/** Newest first. */
async function daysWithSuccesses(db: Reader, agentId: string, to: number): Promise<Day[]> {
  const rows = await latestDays(db, { agentId, to });
  return [
    ...groupBy(
      rows.filter((row) => row.isTimed),
      (row) => row.start,
    ),
  ]
    .map(([start, versions]) => ({ start, successes: versions.reduce((sum, row) => sum + row.successes, 0) }))
    .filter((day) => day.successes > 0);
}

/** A period is a day, or as many quiet days as make up a sample. */
function toPeriods(days: Day[]): Range[] {
  const periods: Range[] = [];
  let successes = 0;
  for (const day of days) {
    successes += day.successes;
    if (successes < SAMPLE) continue;
    periods.push({ from: day.start, to: periods.at(-1)?.from ?? days[0]!.start + DAY });
    successes = 0;
  }
  return periods.slice(0, MAX_PERIODS);
}

async function histogramsOf(db: Reader, agentId: string, periods: Range[]): Promise<Histogram[]> {
  const rows = await db
    .select({ start: rollups.start, histogram: rollups.histogram })
    .from(rollups)
    .where(
      and(
        rollupsWithin(agentId, DAY, { from: periods.at(-1)!.from, to: periods[0]!.to }),
        gt(rollups.successes, 0),
      ),
    );
  return periods.map(({ from, to }) => {
    const latencies: Histogram = new Map();
    for (const { start, histogram } of rows)
      if (start >= from && start < to) addEncoded(latencies, histogram);
    return latencies;
  });
}

const firstRuns = prepared((db) =>
  db
    .select({
      endedAt: traces.endedAt,
      durationMs: traces.durationMs,
      success: traces.success,
      imported: traces.imported,
    })
    .from(traces)
    .where(
      and(
        eq(traces.agentId, given("agentId", traces.agentId)),
        lt(traces.endedAt, given("to", traces.endedAt)),
      ),
    )
    .orderBy(traces.endedAt, traces.seq)
    .limit(SEARCHED_RUNS),
);

async function firstSuccesses(db: Reader, agentId: string, to: number): Promise<Timing[]> {
  const runs = await firstRuns(db, { agentId, to });
  // Filtered here, since the database would read the whole history of an agent that only fails.
  return runs.filter((run) => run.success && isTimed(run));
}
