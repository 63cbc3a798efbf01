import assert from "node:assert/strict";
import type Sqlite from "better-sqlite3";
import { eq } from "drizzle-orm";
import { openDatabase, storeAt } from "@/cli/open-database";
import { rollups } from "@/db";
import { connect } from "@/db/sqlite/connection";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { encodeHistogram } from "@/lib/observe/metrics/histogram";
import { addTally, emptyTally } from "@/lib/observe/metrics/tally";
import { groupBy } from "@/lib/platform/core/collections";
import { DAY, floorTo, HOUR } from "@/lib/platform/core/time";
import { BATCH_RUNS } from "./live-traffic";
import { simulatedRun } from "./simulated-runs";

export const DAYS = 30;

interface History {
  runs: number;
  agents: string[];
  /** On a whole hour, so that no hour's counters are split between two days. */
  to: number;
}

/** Fills a database with 30 days of runs. The first is ingested and diagnosed, and the rest are copies of it. */
export async function fillHistory(dataDir: string, history: History): Promise<void> {
  await ingestFirstDay(dataDir, history);
  const sqlite = connect(storeAt(dataDir).sqliteFile);
  for (const setting of ["journal_mode = OFF", "synchronous = OFF", "cache_size = -500000"])
    sqlite.unsafeMode().pragma(setting);
  copyFirstDay(sqlite);
  // Back to FULL for one commit, so that the file is on disk before anything is timed.
  sqlite.pragma("synchronous = FULL");
  sqlite.exec("update cursors set position = (select max(seq) from traces) where name = 'diagnosis'");
  const stored = sqlite.prepare("select max(seq) from traces").pluck().get();
  sqlite.close();
  assert.equal(await rollUpDays(dataDir), stored);
}

async function ingestFirstDay(dataDir: string, { runs, agents, to }: History): Promise<void> {
  const context = { db: await openDatabase(dataDir), actor: "bench", now: to };
  const count = Math.ceil(runs / DAYS);
  const runAt = (index: number) =>
    simulatedRun(
      agents[index % agents.length]!,
      to - DAYS * DAY + Math.floor((index * DAY) / count),
      Math.floor(index / agents.length) % 10 === 0,
    );
  for (let first = 0; first < count; first += BATCH_RUNS) {
    const batch = Array.from({ length: Math.min(BATCH_RUNS, count - first) }, (_, at) => runAt(first + at));
    await ingestTraces(context, batch, { history: true });
  }
  while (await diagnoseNext(context));
  await context.db.close();
}

/** A UUIDv7 starts with its time, so a day's number in the place of its first digits keeps ids in order. */
const movedId = (column: string): string => `printf('00%02d', @day) || substr(${column}, 4)`;
const later = (column: string): string => `${column} + @day * ${DAY}`;

const CHANGED_COLUMNS: Record<string, Record<string, string>> = {
  traces: { seq: "null", id: movedId("id"), started_at: later("started_at"), ended_at: later("ended_at") },
  diagnoses: {
    trace_id: movedId("trace_id"),
    contribution: `json_set(contribution, '$.hour', ${later("(contribution ->> 'hour')")})`,
  },
  rollups: { start: later("start") },
  counters: { hour: later("hour") },
};

function copyFirstDay(sqlite: Sqlite.Database): void {
  sqlite.exec(`delete from rollups where width_ms = ${DAY}`);
  for (const [table, changed] of Object.entries(CHANGED_COLUMNS)) {
    sqlite.exec(`create temp table first_day as select * from ${table}`);
    const columns = sqlite.prepare("select * from first_day").columns();
    const copy = sqlite.prepare(
      `insert into ${table} select ${columns.map(({ name }) => changed[name] ?? `"${name}"`)} from first_day`,
    );
    for (let day = 1; day < DAYS; day++) copy.run({ day: BigInt(day) });
    sqlite.exec("drop table first_day");
  }
}

/** The copied days need not start at midnight, so days are added up from hours. Gives the runs in them. */
async function rollUpDays(dataDir: string): Promise<number> {
  const db = await openDatabase(dataDir);
  const hours = await db.read.select().from(rollups).where(eq(rollups.widthMs, HOUR));
  const days = [...groupBy(hours, (row) => `${row.agentId} ${floorTo(row.start, DAY)}`).values()].map(
    (own) => {
      const [first, tally] = [own[0]!, emptyTally()];
      for (const hour of own) addTally(tally, hour);
      const histogram = encodeHistogram(tally.histogram);
      return { ...first, ...tally, histogram, widthMs: DAY, start: floorTo(first.start, DAY) };
    },
  );
  await db.write(async (tx) => void (await tx.insert(rollups).values(days)));
  await db.close();
  return days.reduce((total, day) => total + day.runs, 0);
}
