import { and, eq, inArray, sql } from "drizzle-orm";
import { rollups, type Transaction } from "@/db";
import { chunks, groupBy } from "@/lib/core/collections";
import { floorTo } from "@/lib/core/time";
import type { Run } from "@/lib/traces/recent-runs";
import { encodeHistogram } from "./histogram";
import { ROLLUP_WIDTHS } from "./range-plan";
import { addRun, addTally, tallyAt, type Tally } from "./tally";

export const NO_VERSION = 0;

export async function addToRollups(
  tx: Transaction,
  agentId: string,
  runs: Run[],
  weight: 1 | -1,
): Promise<void> {
  for (const [version, versionRuns] of groupBy(runs, (run) => run.configVersion ?? NO_VERSION)) {
    for (const widthMs of ROLLUP_WIDTHS) {
      const byStart = new Map<number, Tally>();
      for (const run of versionRuns) addRun(tallyAt(byStart, floorTo(run.startedAt, widthMs)), run, weight);
      for (const chunk of chunks([...byStart], 200))
        await merge(tx, { agentId, widthMs, version }, new Map(chunk));
    }
  }
}

async function merge(
  tx: Transaction,
  key: { agentId: string; widthMs: number; version: number },
  byStart: Map<number, Tally>,
): Promise<void> {
  const stored = await tx
    .select()
    .from(rollups)
    .where(
      and(
        eq(rollups.agentId, key.agentId),
        eq(rollups.widthMs, key.widthMs),
        inArray(rollups.start, [...byStart.keys()]),
        eq(rollups.version, key.version),
      ),
    );
  for (const row of stored) addTally(byStart.get(row.start)!, row);
  await tx
    .insert(rollups)
    .values(
      [...byStart].map(([start, tally]) => ({
        ...key,
        start,
        ...tally,
        histogram: encodeHistogram(tally.histogram),
      })),
    )
    .onConflictDoUpdate({
      target: [rollups.agentId, rollups.widthMs, rollups.start, rollups.version],
      set: {
        runs: sql`excluded.runs`,
        successes: sql`excluded.successes`,
        latencySumMs: sql`excluded.latency_sum_ms`,
        histogram: sql`excluded.histogram`,
      },
    });
}
