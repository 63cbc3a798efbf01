import { eq } from "drizzle-orm";
import { z } from "zod";
import { scores, type Reader } from "@/db";
import { presentRun } from "@/lib/observe/traces/trace-row";
import { loadRuns, SIZED } from "@/lib/observe/traces/whole-runs";
import { withScores } from "@/lib/observe/scores/list-scores";
import { listTraces, traceQuery } from "@/lib/observe/traces/list-traces";
import { stringifyJson } from "@/lib/platform/core/json";
import { workerQuery } from "@/lib/platform/core/workers";
import { csvHeader, csvRows } from "./write-csv";

const PAGE_RUNS = 100;
const MAX_SCORE_COLUMNS = 200;

export const exportQuery = traceQuery
  .omit({ limit: true, cursor: true })
  .extend({ format: z.enum(["jsonl", "csv"]).default("jsonl") });

type ExportQuery = z.output<typeof exportQuery>;

/** A CSV file's header is written before its runs are read. */
async function scoreNames(db: Reader, agentId: string | undefined): Promise<string[]> {
  const rows = await db
    .select({ name: scores.name })
    .from(scores)
    .where(agentId === undefined ? undefined : eq(scores.agentId, agentId))
    .groupBy(scores.name)
    .orderBy(scores.name)
    .limit(MAX_SCORE_COLUMNS);
  return rows.map(({ name }) => name);
}

async function readExportPart(
  db: Reader,
  { format, ...filter }: ExportQuery,
  names: string[],
  cursor?: string,
): Promise<{ text: string; nextCursor: string | null }> {
  const query = { ...filter, limit: PAGE_RUNS, cursor };
  const { items, nextCursor } = await listTraces(db, query, format === "csv" ? {} : { bytes: SIZED.bytes });
  if (format === "csv") return { text: csvRows(await withScores(db, items), names), nextCursor };
  const runs = await withScores(db, (await loadRuns(db, items)).map(presentRun));
  return { text: runs.map((run) => `${stringifyJson(run)}\n`).join(""), nextCursor };
}

export const exportPart = workerQuery("exportPart", readExportPart);

/** Every matching run, newest first. Each part is a task of its own, so that a slow download holds no thread. */
export async function* exportTraces(db: Reader, query: ExportQuery): AsyncGenerator<string> {
  const names = query.format === "csv" ? await scoreNames(db, query.agentId) : [];
  if (query.format === "csv") yield csvHeader(names);
  for (let cursor: string | null | undefined; cursor !== null;) {
    const part = await exportPart(db, query, names, cursor);
    yield part.text;
    cursor = part.nextCursor;
  }
}
