import { gt, inArray } from "drizzle-orm";
import { cursors, revisedTraces, traces, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { getAgent } from "@/lib/agents/get-agent";
import { groupBy } from "@/lib/platform/core/collections";
import { transact, type Context } from "@/lib/platform/core/context";
import { giveWay } from "@/lib/platform/core/give-way";
import { logFault } from "@/lib/platform/core/log";
import { presentSteps, presentSummary } from "@/lib/observe/traces/trace-row";
import { contributionOf } from "./contribution";
import { diagnoserFor } from "./diagnoser";
import { storeDiagnoses, type Diagnosis } from "./store-diagnoses";

const CURSOR = "diagnosis";
const RUNS_AT_ONCE = 100;

export async function diagnosedUpTo(db: Reader): Promise<number> {
  const row = await findRow(db, cursors, "name", CURSOR);
  return row?.position ?? 0;
}

async function diagnoseRows(db: Reader, rows: (typeof traces.$inferSelect)[]): Promise<Diagnosis[]> {
  const results: Diagnosis[] = [];
  for (const [agentId, own] of groupBy(rows, (row) => row.agentId)) {
    const agent = await getAgent(db, agentId);
    const diagnose = await diagnoserFor(db, agent);
    for (const row of own) {
      await giveWay();
      const trace = { ...presentSummary(row), steps: presentSteps(row) };
      // A run that breaks a check must not stop the diagnosis of all those after it.
      const findings = await diagnose(trace).catch((error: Error) => {
        if (error.cause) throw error;
        logFault(error, "A check failed on a run");
        return [];
      });
      const contribution = contributionOf(trace, findings, agent.settings.checks.strict);
      results.push({ traceId: row.id, agentId, startedAt: row.startedAt, findings, contribution });
    }
  }
  return results;
}

/**
 * Diagnoses the next few runs, after they were acknowledged and outside the write lock. False means that there
 * were none.
 */
export async function diagnoseNext(context: Context): Promise<boolean> {
  const db = context.db.read;
  const from = await diagnosedUpTo(db);
  const revised = await db.select().from(revisedTraces).limit(RUNS_AT_ONCE);
  const arrived = await db
    .select()
    .from(traces)
    .where(gt(traces.seq, from))
    .orderBy(traces.seq)
    .limit(RUNS_AT_ONCE);
  if (revised.length + arrived.length === 0) return false;

  const again = await db
    .select()
    .from(traces)
    .where(
      inArray(
        traces.id,
        revised.map((row) => row.traceId),
      ),
    );
  const rows = [...new Map([...arrived, ...again].map((row) => [row.id, row])).values()];
  const fresh = await diagnoseRows(db, rows);

  await transact(context, async ({ tx }) => {
    // Another server may have stored these meanwhile, and newer ones after them.
    const claims = inArray(
      revisedTraces.id,
      revised.map((row) => row.id),
    );
    if (
      (await diagnosedUpTo(tx)) !== from ||
      (await tx.select().from(revisedTraces).where(claims)).length < revised.length
    )
      return;
    await tx.delete(revisedTraces).where(claims);
    const position = arrived.at(-1)?.seq ?? from;
    await tx
      .insert(cursors)
      .values({ name: CURSOR, position })
      .onConflictDoUpdate({ target: cursors.name, set: { position } });
    await storeDiagnoses(tx, [...rows.map((row) => row.id), ...revised.map((row) => row.traceId)], fresh);
  });
  return true;
}
