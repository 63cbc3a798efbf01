import { and, count, desc, eq, gte, inArray, lt, sum, type SQL } from "drizzle-orm";
import { runScores, scoreRollups, traces, type Reader, type Transaction } from "@/db";
import { OUTCOME } from "@/lib/observe/scores/names";
import type { ScoreChange } from "@/lib/observe/scores/score";
import { groupBy } from "@/lib/platform/core/collections";
import { DAY, floorTo, type Range } from "@/lib/platform/core/time";
import { NO_VERSION } from "./add-to-rollups";
import { NARROWEST_WIDTH, ROLLUP_WIDTHS, type Piece } from "./range-plan";

type Row = typeof scoreRollups.$inferSelect;
export type ScoreTally = Omit<Row, "agentId" | "widthMs">;

const MAX_NAMES = 20;
const ROWS_SEARCHED = 2000;

export async function addToScoreRollups(
  tx: Transaction,
  agentId: string,
  changes: ScoreChange[],
): Promise<void> {
  const rows = new Map<string, Row>();
  for (const { run, name, before, after } of changes) {
    if (name === OUTCOME || before === after) continue;
    for (const widthMs of ROLLUP_WIDTHS) {
      const [start, version] = [floorTo(run.startedAt, widthMs), run.configVersion ?? NO_VERSION];
      const key = `${widthMs} ${start} ${version} ${name}`;
      const row = rows.get(key) ?? { agentId, widthMs, start, name, version, count: 0, sum: 0 };
      row.count += Number(after !== null) - Number(before !== null);
      row.sum += (after ?? 0) - (before ?? 0);
      rows.set(key, row);
    }
  }
  await tx.upsert(
    scoreRollups,
    ["agentId", "widthMs", "start", "name", "version"],
    [...rows.values()],
    ["count", "sum"],
  );
}

const within = (agentId: string, widthMs: number, { from, to }: Range): SQL | undefined =>
  and(
    eq(scoreRollups.agentId, agentId),
    eq(scoreRollups.widthMs, widthMs),
    gte(scoreRollups.start, from),
    lt(scoreRollups.start, to),
    gte(scoreRollups.count, 1),
  );

/** The commonest names on the days of a range. A sender can make up any number, so only so many are read. */
export async function seenScoreNames(db: Reader, agentId: string, { from, to }: Range): Promise<string[]> {
  const rows = await db
    .select({ name: scoreRollups.name, count: scoreRollups.count })
    .from(scoreRollups)
    .where(within(agentId, DAY, { from: floorTo(from, DAY), to }))
    .orderBy(desc(scoreRollups.start))
    .limit(ROWS_SEARCHED);
  return [...groupBy(rows, (row) => row.name)]
    .map(([name, own]) => ({ name, total: own.reduce((total, row) => total + row.count, 0) }))
    .sort((a, b) => b.total - a.total || a.name.localeCompare(b.name))
    .slice(0, MAX_NAMES)
    .map(({ name }) => name);
}

export async function readScorePiece(
  db: Reader,
  agentId: string,
  names: string[],
  piece: Piece,
): Promise<ScoreTally[]> {
  if (piece.widthMs !== null) {
    return db
      .select()
      .from(scoreRollups)
      .where(and(within(agentId, piece.widthMs, piece), inArray(scoreRollups.name, names)));
  }
  const tallies: ScoreTally[] = [];
  for (let start = floorTo(piece.from, NARROWEST_WIDTH); start < piece.to; start += NARROWEST_WIDTH) {
    const rows = await db
      .select({
        name: runScores.name,
        version: traces.configVersion,
        count: count(),
        sum: sum(runScores.value).mapWith(Number),
      })
      .from(traces)
      .innerJoin(runScores, eq(runScores.runId, traces.id))
      .where(
        and(
          eq(traces.agentId, agentId),
          gte(traces.startedAt, Math.max(start, piece.from)),
          lt(traces.startedAt, Math.min(start + NARROWEST_WIDTH, piece.to)),
          inArray(runScores.name, names),
        ),
      )
      .groupBy(runScores.name, traces.configVersion);
    tallies.push(...rows.map((row) => ({ ...row, start, version: row.version ?? NO_VERSION })));
  }
  return tallies;
}
