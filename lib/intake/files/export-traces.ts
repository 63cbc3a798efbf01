import { eq } from "drizzle-orm";
import { z } from "zod";
import { scores, type Reader } from "@/db";
import { presentRun } from "@/lib/observe/traces/trace-row";
import { runsInParts } from "@/lib/observe/traces/whole-runs";
import { giveWay } from "@/lib/platform/core/give-way";
import { withScores, type ExportedScore } from "@/lib/observe/scores/list-scores";
import { listTraces, traceQuery } from "@/lib/observe/traces/list-traces";
import type { RecordedTrace, TraceSummary } from "@/lib/observe/traces/trace";

const PAGE_RUNS = 100;
const MAX_SCORE_COLUMNS = 200;

const traceFilter = traceQuery.omit({ limit: true, cursor: true });
export const exportQuery = traceFilter.extend({ format: z.enum(["jsonl", "csv"]).default("jsonl") });

type TraceFilter = z.output<typeof traceFilter>;
export type Scored<Run> = Run & { scores?: ExportedScore[] };

/** Every matching run, newest first, a page at a time. */
async function* summaryPages(db: Reader, filter: TraceFilter): AsyncGenerator<TraceSummary[]> {
  let cursor: string | undefined;
  do {
    const page = await listTraces(db, { ...filter, limit: PAGE_RUNS, cursor });
    yield page.items;
    cursor = page.nextCursor ?? undefined;
    await giveWay();
  } while (cursor);
}

export async function* scoredPages(db: Reader, filter: TraceFilter): AsyncGenerator<Scored<TraceSummary>[]> {
  for await (const page of summaryPages(db, filter)) yield withScores(db, page);
}

/** A CSV file's header is written before its runs are read. */
export async function scoreNames(db: Reader, { agentId }: TraceFilter): Promise<string[]> {
  const rows = await db
    .select({ name: scores.name })
    .from(scores)
    .where(agentId === undefined ? undefined : eq(scores.agentId, agentId))
    .groupBy(scores.name)
    .orderBy(scores.name)
    .limit(MAX_SCORE_COLUMNS);
  return rows.map(({ name }) => name);
}

export async function* wholeTraces(db: Reader, filter: TraceFilter): AsyncGenerator<Scored<RecordedTrace>> {
  for await (const page of summaryPages(db, filter)) {
    const ids = page.map(({ id }) => id);
    for await (const rows of runsInParts(db, ids)) yield* await withScores(db, rows.map(presentRun));
  }
}
