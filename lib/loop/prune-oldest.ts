import { appendFileSync, mkdirSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { and, eq, lt, lte, notExists, notInArray } from "drizzle-orm";
import { citedTraces, cursors, revisedTraces, traces, type Reader } from "@/db";
import { firstByBytes } from "@/db/read-size";
import { loadRuns, SIZED } from "@/lib/observe/traces/whole-runs";
import { transact, type Context } from "@/lib/platform/core/context";
import { stringifyJson } from "@/lib/platform/core/json";
import { DAY, toIso } from "@/lib/platform/core/time";
import { diagnosedUpTo } from "@/lib/diagnose/diagnosis/diagnose-runs";
import { withScores } from "@/lib/observe/scores/list-scores";
import { HORIZON, retentionHorizon } from "@/lib/observe/traces/horizon";
import { presentRun } from "@/lib/observe/traces/trace-row";
import { deleteRuns, RUNS_AT_ONCE } from "./erasure/delete-runs";

type Expired = { id: string; bytes: number; startedAt: number };

async function expired(db: Reader, before: number, limit: number): Promise<Expired[]> {
  const isCited = db.select({ id: citedTraces.id }).from(citedTraces).where(eq(citedTraces.id, traces.id));
  // A run's findings outlast it in the counters, so it stays until they are there.
  const isDiagnosed = and(
    lte(traces.seq, await diagnosedUpTo(db)),
    notInArray(traces.id, db.select({ id: revisedTraces.traceId }).from(revisedTraces)),
  );
  return db
    .select({ ...SIZED, startedAt: traces.startedAt })
    .from(traces)
    .where(and(lt(traces.startedAt, before), isDiagnosed, notExists(isCited)))
    .orderBy(traces.startedAt)
    .limit(limit);
}

/** On disk before the rows go. A crash in between repeats some lines, which an import counts once. */
async function archive(db: Reader, folder: string, rows: Expired[], now: number): Promise<void> {
  const runs = (await loadRuns(db, rows)).map(presentRun);
  const lines = (await withScores(db, runs)).map((run) => `${stringifyJson(run)}\n`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  appendFileSync(path.join(folder, `traces-${toIso(now).slice(0, 10)}.jsonl.gz`), gzipSync(lines.join("")), {
    flush: true,
  });
}

/** Deletes a few of the oldest traces, as an erasure would. False means that there were none. */
export async function pruneOldest(context: Context, days: number, archiveDir?: string): Promise<boolean> {
  const before = context.now - days * DAY;
  if ((await expired(context.db.read, before, 1)).length === 0) return false;
  await transact(context, async (write) => {
    const { tx, now } = write;
    const rows = firstByBytes(await expired(tx, before, RUNS_AT_ONCE));
    if (rows.length === 0) return;
    if (archiveDir) await archive(tx, archiveDir, rows, now);
    await deleteRuns(
      write,
      rows.map((row) => row.id),
      { keepsNames: true },
    );
    const position = Math.max(rows.at(-1)!.startedAt + 1, await retentionHorizon(tx));
    await tx
      .insert(cursors)
      .values({ name: HORIZON, position })
      .onConflictDoUpdate({ target: cursors.name, set: { position } });
  });
  return true;
}
