import { and, eq, inArray } from "drizzle-orm";
import { rollups, type Transaction } from "@/db";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import { floorTo } from "@/lib/platform/core/time";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import { encodeHistogram } from "./histogram";
import { NARROWEST_WIDTH, ROLLUP_WIDTHS } from "./range-plan";
import { addRun, addTally, emptyTally, tallyAt, type Tally } from "./tally";

export const NO_VERSION = 0;

const STARTS_AT_ONCE = 200;

export async function addToRollups(
  tx: Transaction,
  agentId: string,
  runs: ChangedRun[],
  weight: 1 | -1,
): Promise<void> {
  for (const [version, versionRuns] of groupBy(runs, (run) => run.configVersion ?? NO_VERSION)) {
    const byStart = new Map<number, Tally>();
    for (const run of versionRuns)
      addRun(tallyAt(byStart, floorTo(run.startedAt, NARROWEST_WIDTH)), run, weight);
    for (const chunk of chunks([...byStart], STARTS_AT_ONCE)) await merge(tx, agentId, version, chunk);
  }
}

/** Adds tallies of the narrowest width to the stored ones of every width. */
async function merge(
  tx: Transaction,
  agentId: string,
  version: number,
  added: [start: number, Tally][],
): Promise<void> {
  const rows = new Map<string, Tally & { widthMs: number; start: number }>();
  const rowAt = (widthMs: number, start: number): Tally => {
    const key = `${widthMs} ${start}`;
    if (!rows.has(key)) rows.set(key, { widthMs, start, ...emptyTally() });
    return rows.get(key)!;
  };
  for (const [at, tally] of added)
    for (const widthMs of ROLLUP_WIDTHS) addTally(rowAt(widthMs, floorTo(at, widthMs)), tally);

  // A start that two widths share takes out a row more than is needed, and that goes back as it was.
  const stored = await tx
    .delete(rollups)
    .where(
      and(
        eq(rollups.agentId, agentId),
        inArray(rollups.widthMs, ROLLUP_WIDTHS),
        inArray(rollups.start, [...new Set([...rows.values()].map((row) => row.start))]),
        eq(rollups.version, version),
      ),
    )
    .returning();
  for (const row of stored) addTally(rowAt(row.widthMs, row.start), row);
  await tx.insertNew(
    rollups,
    ["agentId", "widthMs", "start", "version"],
    [...rows.values()].map((row) => ({
      ...row,
      agentId,
      version,
      histogram: encodeHistogram(row.histogram),
    })),
  );
}
