import { desc, inArray } from "drizzle-orm";
import { traces, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { Refusal } from "@/lib/platform/core/errors";
import { listPrices } from "@/lib/observe/prices/list-prices";
import type { RecordedTrace, TraceSummary } from "./trace";
import { hasPartialUsage, presentRun, presentSteps, presentSummary, SUMMARY_COLUMNS } from "./trace-row";
import { runUsage, stepCost } from "./usage";
import { runsInParts } from "./whole-runs";

export async function getTraceRow(db: Reader, id: string): Promise<typeof traces.$inferSelect> {
  const row = await findRow(db, traces, "id", id);
  if (!row) throw new Refusal("not_found", `There is no trace with the id "${id}".`);
  return row;
}

export async function getTrace(db: Reader, id: string): Promise<RecordedTrace> {
  const row = await getTraceRow(db, id);
  // A price added since the run arrived still shows here.
  const [summary, prices] = [presentSummary(row), await listPrices(db)];
  const steps = presentSteps(row).map((step) => ({
    ...step,
    usage: step.usage && { ...step.usage, costUsd: stepCost(step, prices, row.startedAt) },
  }));
  return {
    ...summary,
    usage: hasPartialUsage(row)
      ? summary.usage
      : runUsage({ usage: summary.usage, steps }, prices, row.startedAt),
    steps,
  };
}

export async function tracesById(db: Reader, ids: string[]): Promise<TraceSummary[]> {
  const rows = await db
    .select(SUMMARY_COLUMNS)
    .from(traces)
    .where(inArray(traces.id, ids))
    .orderBy(desc(traces.startedAt));
  return rows.map(presentSummary);
}

/** What `keep` takes from each of these runs, in their order. Only a few are in memory whole at a time. */
export async function mapTraces<T>(
  db: Reader,
  ids: string[],
  keep: (trace: RecordedTrace) => T,
): Promise<T[]> {
  const kept: T[] = [];
  for await (const rows of runsInParts(db, ids)) {
    // A copy, since a slice of a string keeps the whole of it alive.
    for (const row of rows) kept.push(structuredClone(keep(presentRun(row))));
  }
  return kept;
}
