import { and, desc, eq, isNull, or, sql } from "drizzle-orm";
import { z } from "zod";
import { scores, type Reader } from "@/db";
import { groupBy } from "@/lib/platform/core/collections";
import { decodeCursor, pageQuery, toPage, type Page } from "@/lib/platform/core/paging";
import { clientId } from "@/lib/platform/core/text";
import { toIso } from "@/lib/platform/core/time";
import { hasId } from "@/lib/platform/redaction/stored-rules";
import { scoresOfRuns } from "./find-scores";
import { byStanding, rankName, type Score, type ScoreRow, type TraceScore } from "./score";
import { MAX_TRACE_SCORES } from "./score-input";

export type ExportedScore = Omit<Score, "traceId" | "agentId">;

export const scoreQuery = pageQuery.extend({
  agentId: clientId.optional(),
  traceId: clientId.optional(),
  sessionId: clientId.optional(),
  name: clientId.optional(),
});

function exported({ id, sessionId, name, value, source, rank, comment, at }: ScoreRow): ExportedScore {
  return { id, sessionId, name, value, source, rank: rankName.options[rank]!, comment, at: toIso(at) };
}

export async function listScores(
  db: Reader,
  { agentId, traceId, sessionId, name, limit, cursor }: z.output<typeof scoreQuery>,
): Promise<Page<Score>> {
  const before = decodeCursor(z.tuple([z.int(), z.string()]), cursor);
  const rows = await db
    .select()
    .from(scores)
    .where(
      and(
        agentId === undefined ? undefined : eq(scores.agentId, agentId),
        await hasId(db, scores.sessionId, sessionId),
        name === undefined ? undefined : eq(scores.name, name),
        traceId === undefined
          ? undefined
          : or(eq(scores.runId, traceId), and(isNull(scores.runId), eq(scores.traceId, traceId))),
        before && sql`(${scores.at}, ${scores.id}) < (${before[0]}, ${before[1]})`,
      ),
    )
    .orderBy(desc(scores.at), desc(scores.id))
    .limit(limit + 1);
  return toPage(
    rows,
    limit,
    (row) => [row.at, row.id],
    (row) => ({ ...exported(row), traceId: row.traceId && (row.runId ?? row.traceId), agentId: row.agentId }),
  );
}

/** A run's scores and its session's, by name. Under each name, the one that counts comes first. */
export async function scoresOfTrace(
  db: Reader,
  { id, agentId, sessionId }: { id: string; agentId: string; sessionId: string | null },
): Promise<TraceScore[]> {
  const ofSession = sessionId ? and(eq(scores.sessionId, sessionId), eq(scores.agentId, agentId)) : undefined;
  const rows = await db
    .select()
    .from(scores)
    .where(or(eq(scores.runId, id), ofSession))
    .orderBy(desc(scores.rank), desc(scores.at))
    .limit(MAX_TRACE_SCORES);
  const isOwn = (row: ScoreRow): number => Number(row.runId === id);
  return rows
    .sort((a, b) => a.name.localeCompare(b.name, "en") || isOwn(b) - isOwn(a) || byStanding(b, a))
    .map(({ name, value, source, comment }) => ({ name, value, source, comment }));
}

/** Adds to each run that has scores all that an import needs to restore them, the highest standing first. */
export async function withScores<Run extends { id: string }>(
  db: Reader,
  runs: Run[],
): Promise<(Run & { scores?: ExportedScore[] })[]> {
  const rows = await scoresOfRuns(
    db,
    runs.map(({ id }) => id),
  );
  const byRun = groupBy(
    rows.sort((a, b) => byStanding(b, a)),
    (row) => row.runId,
  );
  return runs.map((run) => {
    const own = byRun.get(run.id);
    return own ? { ...run, scores: own.slice(0, MAX_TRACE_SCORES).map(exported) } : run;
  });
}
