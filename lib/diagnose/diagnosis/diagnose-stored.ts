import { traces, type Reader } from "@/db";
import { isAmong } from "@/db/prepared";
import { readBehaviour } from "@/lib/diagnose/checks/behaviour";
import { presentRun } from "@/lib/observe/traces/trace-row";
import { groupBy } from "@/lib/platform/core/collections";
import { workerQuery } from "@/lib/platform/core/workers";
import { contributionOf } from "./contribution";
import { diagnosersFor } from "./diagnoser";
import type { Diagnosis } from "./store-diagnoses";

async function diagnose(db: Reader, traceIds: string[]): Promise<Diagnosis[]> {
  const rows = await db.select().from(traces).where(isAmong(traces.id, traceIds)).orderBy(traces.seq);
  const results: Diagnosis[] = [];
  const byAgent = groupBy(rows, (row) => row.agentId);
  const diagnoserOf = await diagnosersFor(db, [...byAgent.keys()]);
  for (const [agentId, own] of byAgent) {
    const { settings, findingsOf } = await diagnoserOf(agentId);
    for (const row of own) {
      const trace = presentRun(row);
      const findings = await findingsOf(trace);
      results.push({
        traceId: row.id,
        agentId,
        startedAt: row.startedAt,
        findings,
        contribution: contributionOf(trace, findings, settings.checks.strict),
        behaviour: readBehaviour(trace, findings),
      });
    }
  }
  return results;
}

/** Runs the checks on these runs, which must fit in one read. It stores nothing. */
export const diagnoseStored = workerQuery("diagnoseStored", diagnose, "background");
