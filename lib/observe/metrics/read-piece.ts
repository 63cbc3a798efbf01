import { and, eq, gte, lt, sql } from "drizzle-orm";
import { rollups, traces, type Reader } from "@/db";
import { ceilTo, floorTo, type Range } from "@/lib/platform/core/time";
import { retentionHorizon } from "@/lib/observe/traces/horizon";
import { NO_VERSION } from "./add-to-rollups";
import { NARROWEST_WIDTH, type Piece } from "./range-plan";
import { rollupsWithin } from "./rollups-within";
import { addRun, emptyTally, type StoredTally, type Tally } from "./tally";

const RUNS_AT_ONCE = 1000;

/** The runs of one version in the rollup's width from `start`. */
export type PlacedTally = (Tally | StoredTally) & { start: number; version: number };

export async function readPiece(db: Reader, agentId: string, piece: Piece): Promise<PlacedTally[]> {
  if (piece.widthMs !== null) return rollupsIn(db, agentId, piece.widthMs, piece);

  // A range that ends now mostly has all the runs of its last minute, and for a busy agent those are many.
  // The rollups are read first, so that a run which arrives meanwhile cannot be in them unnoticed.
  const whole = { from: floorTo(piece.from, NARROWEST_WIDTH), to: ceilTo(piece.to, NARROWEST_WIDTH) };
  const stored = await rollupsIn(db, agentId, NARROWEST_WIDTH, whole);
  if (stored.length === 0) return [];
  const isWhole =
    !(await hasRuns(db, agentId, { from: whole.from, to: piece.from })) &&
    !(await hasRuns(db, agentId, { from: piece.to, to: whole.to })) &&
    whole.from >= (await retentionHorizon(db));
  return isWhole ? stored : tallyRuns(db, agentId, piece);
}

function rollupsIn(db: Reader, agentId: string, widthMs: number, range: Range): Promise<PlacedTally[]> {
  return db
    .select()
    .from(rollups)
    .where(rollupsWithin(agentId, widthMs, range));
}

async function hasRuns(db: Reader, agentId: string, { from, to }: Range): Promise<boolean> {
  if (from === to) return false;
  const found = await db
    .select({ seq: traces.seq })
    .from(traces)
    .where(and(eq(traces.agentId, agentId), gte(traces.startedAt, from), lt(traces.startedAt, to)))
    .limit(1);
  return found.length > 0;
}

async function tallyRuns(db: Reader, agentId: string, { from, to }: Range): Promise<PlacedTally[]> {
  const { seq, startedAt, durationMs, success, configVersion, imported } = traces;
  const { costUsd, inputTokens, outputTokens, cacheReadTokens } = traces;
  const usage = { costUsd, inputTokens, outputTokens, cacheReadTokens };
  const tallies = new Map<string, Tally & PlacedTally>();
  for (let after = gte(startedAt, from); ;) {
    const runs = await db
      .select({ seq, startedAt, durationMs, success, configVersion, imported, ...usage })
      .from(traces)
      .where(and(eq(traces.agentId, agentId), after, lt(startedAt, to)))
      .orderBy(startedAt, seq)
      .limit(RUNS_AT_ONCE);
    for (const run of runs) {
      const [start, version] = [floorTo(run.startedAt, NARROWEST_WIDTH), run.configVersion ?? NO_VERSION];
      const key = `${start} ${version}`;
      if (!tallies.has(key)) tallies.set(key, { start, version, ...emptyTally() });
      addRun(tallies.get(key)!, run);
    }
    const last = runs[RUNS_AT_ONCE - 1];
    if (!last) return [...tallies.values()];
    after = sql`(${startedAt}, ${seq}) > (${last.startedAt}, ${last.seq})`;
  }
}
