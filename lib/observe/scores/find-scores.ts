import { inArray } from "drizzle-orm";
import { runScores, scores, type Reader } from "@/db";
import { chunks } from "@/lib/platform/core/collections";
import type { ScoreRow } from "./score";

const IDS_AT_ONCE = 500;

export async function scoresOfRuns(db: Reader, runIds: string[]): Promise<ScoreRow[]> {
  const rows: ScoreRow[] = [];
  for (const some of chunks(runIds, IDS_AT_ONCE))
    rows.push(...(await db.select().from(scores).where(inArray(scores.runId, some))));
  return rows;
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
