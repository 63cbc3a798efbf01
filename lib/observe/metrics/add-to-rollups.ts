import { and, eq, inArray } from "drizzle-orm";
import { rollups, type Transaction } from "@/db";
import { given, isAmong, prepared } from "@/db/prepared";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import { floorTo } from "@/lib/platform/core/time";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import { encodeHistogram } from "./histogram";
import { NARROWEST_WIDTH, ROLLUP_WIDTHS } from "./range-plan";
import { addRun, addTally, emptyTally, tallyAt, type Tally } from "./tally";

export const NO_VERSION = 0;

const STARTS_AT_ONCE = 200;

/** One version of one agent, and its tallies of the narrowest width. */
interface Addition {
  agentId: string;
  version: number;
  tallies: [start: number, Tally][];
}

export async function addToRollups(tx: Transaction, runs: ChangedRun[], weight: 1 | -1): Promise<void> {
  const additions: Addition[] = [];
  for (const [agentId, own] of groupBy(runs, (run) => run.agentId))
    for (const [version, versionRuns] of groupBy(own, (run) => run.configVersion ?? NO_VERSION)) {
      const byStart = new Map<number, Tally>();
      for (const run of versionRuns)
        addRun(tallyAt(byStart, floorTo(run.startedAt, NARROWEST_WIDTH)), run, weight);
      for (const tallies of chunks([...byStart], STARTS_AT_ONCE))
        additions.push({ agentId, version, tallies });
    }
  // Live agents write to the same minute or two, so a few statements serve them all.
  const placeOf = ({ version, tallies }: Addition) => `${version} ${tallies.map(([start]) => start).sort()}`;
  for (const alike of groupBy(additions, placeOf).values()) await merge(tx, alike);
}

const takeRollups = prepared((tx: Transaction) =>
  tx
    .delete(rollups)
    .where(
      and(
        isAmong(rollups.agentId, "agentIds"),
        inArray(rollups.widthMs, ROLLUP_WIDTHS),
        isAmong(rollups.start, "starts"),
        eq(rollups.version, given("version", rollups.version)),
      ),
    )
    .returning(),
);

/** Adds to the stored tallies of every width. All the additions have the same version and starts. */
async function merge(tx: Transaction, additions: Addition[]): Promise<void> {
  const { version } = additions[0]!;
  const rows = new Map<string, Tally & { agentId: string; widthMs: number; start: number }>();
  const rowAt = (agentId: string, widthMs: number, start: number): Tally => {
    const key = `${widthMs} ${start} ${agentId}`;
    if (!rows.has(key)) rows.set(key, { agentId, widthMs, start, ...emptyTally() });
    return rows.get(key)!;
  };
  for (const { agentId, tallies } of additions)
    for (const [at, tally] of tallies)
      for (const widthMs of ROLLUP_WIDTHS) addTally(rowAt(agentId, widthMs, floorTo(at, widthMs)), tally);

  // A start that two widths share takes out a row more than is needed, and that goes back as it was.
  const stored = await takeRollups(tx, {
    agentIds: additions.map(({ agentId }) => agentId),
    starts: [...new Set([...rows.values()].map((row) => row.start))],
    version,
  });
  for (const row of stored) addTally(rowAt(row.agentId, row.widthMs, row.start), row);
  await tx.insertNew(
    rollups,
    ["agentId", "widthMs", "start", "version"],
    [...rows.values()].map((row) => ({ ...row, version, histogram: encodeHistogram(row.histogram) })),
  );
}
