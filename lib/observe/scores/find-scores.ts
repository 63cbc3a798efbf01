import { and, eq, getTableColumns, isNotNull, isNull, type SQL } from "drizzle-orm";
import { runScores, scores, spans, type Reader } from "@/db";
import { isAmong } from "@/db/prepared";
import type { ScoreRow } from "./score";

async function scoresBy(
  db: Reader,
  column: "runId" | "traceId" | "sessionId",
  ids: string[],
  only?: SQL,
): Promise<ScoreRow[]> {
  if (ids.length === 0) return [];
  // Ingest asks about every run, and mostly there are no such scores at all.
  if (
    only &&
    ids.length > 1 &&
    (await db.select({ id: scores.id }).from(scores).where(only).limit(1)).length === 0
  )
    return [];
  return db
    .select()
    .from(scores)
    .where(and(isAmong(scores[column], ids), only));
}

export const scoresOfRuns = (db: Reader, runIds: string[]): Promise<ScoreRow[]> =>
  scoresBy(db, "runId", runIds);

/** Of every agent that has a session with such an id. */
export const scoresOfSessions = (db: Reader, sessionIds: string[]): Promise<ScoreRow[]> =>
  scoresBy(db, "sessionId", sessionIds);

export const scoresOfSpans = (db: Reader, traceIds: string[]): Promise<ScoreRow[]> =>
  scoresBy(db, "traceId", traceIds, isNotNull(scores.spanId));

export const waitingScores = (db: Reader, traceIds: string[]): Promise<ScoreRow[]> =>
  scoresBy(db, "traceId", traceIds, isNull(scores.runId));

/** The scores of these wrapped runs' spans that came before the run or the span. */
export async function waitingScoresOfSteps(db: Reader, runIds: string[]): Promise<ScoreRow[]> {
  const isWaiting = isNull(scores.runId);
  if ((await db.select({ id: scores.id }).from(scores).where(isWaiting).limit(1)).length === 0) return [];
  return db
    .select(getTableColumns(scores))
    .from(spans)
    .innerJoin(scores, and(eq(scores.traceId, spans.traceId), eq(scores.spanId, spans.id), isWaiting))
    .where(isAmong(spans.runId, runIds));
}

/** The values that count, by run and name. */
export async function scoreValues(db: Reader, runIds: string[]): Promise<Map<string, Map<string, number>>> {
  const values = new Map<string, Map<string, number>>();
  if (runIds.length === 0) return values;
  for (const { runId, name, value } of await db
    .select()
    .from(runScores)
    .where(isAmong(runScores.runId, runIds)))
    values.set(runId, (values.get(runId) ?? new Map()).set(name, value));
  return values;
}
