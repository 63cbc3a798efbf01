import { and, eq, getTableColumns, inArray, isNotNull, isNull, type SQL } from "drizzle-orm";
import { runScores, scores, spans, type Reader } from "@/db";
import { chunks } from "@/lib/platform/core/collections";
import type { ScoreRow } from "./score";

const IDS_AT_ONCE = 500;

async function scoresBy(
  db: Reader,
  column: "runId" | "traceId" | "sessionId",
  ids: string[],
  only?: SQL,
): Promise<ScoreRow[]> {
  // Ingest asks about every run, and mostly there are no such scores at all.
  if (
    only &&
    ids.length > 1 &&
    (await db.select({ id: scores.id }).from(scores).where(only).limit(1)).length === 0
  )
    return [];
  const found: ScoreRow[][] = [];
  for (const some of chunks([...new Set(ids)], IDS_AT_ONCE))
    found.push(
      await db
        .select()
        .from(scores)
        .where(and(inArray(scores[column], some), only)),
    );
  return found.flat();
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
  const found: ScoreRow[][] = [];
  for (const some of chunks(runIds, IDS_AT_ONCE))
    found.push(
      await db
        .select(getTableColumns(scores))
        .from(spans)
        .innerJoin(scores, and(eq(scores.traceId, spans.traceId), eq(scores.spanId, spans.id), isWaiting))
        .where(inArray(spans.runId, some)),
    );
  return found.flat();
}

/** The values that count, by run and name. */
export async function scoreValues(db: Reader, runIds: string[]): Promise<Map<string, Map<string, number>>> {
  const values = new Map<string, Map<string, number>>();
  for (const some of chunks(runIds, IDS_AT_ONCE)) {
    for (const { runId, name, value } of await db
      .select()
      .from(runScores)
      .where(inArray(runScores.runId, some)))
      values.set(runId, (values.get(runId) ?? new Map()).set(name, value));
  }
  return values;
}
