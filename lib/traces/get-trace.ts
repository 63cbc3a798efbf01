import { desc, eq, inArray } from "drizzle-orm";
import { traces, type Reader } from "@/db";
import { Refusal } from "@/lib/core/errors";
import { listPrices } from "@/lib/prices/list-prices";
import { FAILURE_CAUSES } from "./failure-class";
import type { Finding, Trace, TraceSummary } from "./trace";
import { presentSteps, presentSummary, SUMMARY_COLUMNS } from "./trace-row";
import { runUsage, stepCost } from "./usage";

export async function getTraceRow(db: Reader, id: string): Promise<typeof traces.$inferSelect> {
  const [row] = await db.select().from(traces).where(eq(traces.id, id));
  if (!row) throw new Refusal("not_found", `There is no trace with the id "${id}".`);
  return row;
}

export async function getTrace(db: Reader, id: string): Promise<Trace> {
  const row = await getTraceRow(db, id);
  // A price added since the run arrived still shows here.
  const [summary, prices] = [presentSummary(row), await listPrices(db)];
  const steps = presentSteps(row).map((step) => ({
    ...step,
    usage: step.usage && { ...step.usage, costUsd: stepCost(step, prices) },
  }));
  return {
    ...summary,
    usage: runUsage({ usage: summary.usage, steps }, prices),
    steps,
    findings: findingsOf(summary),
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

export async function tracesWithSteps(db: Reader, ids: string[]): Promise<Omit<Trace, "findings">[]> {
  const rows = await db.select().from(traces).where(inArray(traces.id, ids));
  return rows.map((row) => ({ ...presentSummary(row), steps: presentSteps(row) }));
}

function findingsOf({ failureClass }: TraceSummary): Finding[] {
  if (failureClass === null || failureClass === "other") return [];
  return [
    {
      type: `${failureClass}_failure`,
      severity: "high",
      message: `Failed on ${FAILURE_CAUSES[failureClass]}.`,
    },
  ];
}
