import { traces, type Reader } from "@/db";
import { findRows } from "@/db/find-row";
import { readBehaviour } from "@/lib/diagnose/checks/behaviour";
import { presentRun } from "@/lib/observe/traces/trace-row";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import { workerQuery } from "@/lib/platform/core/workers";
import { contributionOf } from "./contribution";
import { diagnosersFor } from "./diagnoser";
import type { Diagnosis } from "./store-diagnoses";

type Row = typeof traces.$inferSelect;

/** Each step adds up to five counters, and other writes wait while those are stored. */
const STEPS_AT_ONCE = 2000;
const LOADED_AT_ONCE = 50;

export interface Diagnosed {
  /** The first of the runs that were asked for, and at least one. Those that are gone have no diagnosis. */
  traceIds: string[];
  diagnoses: Diagnosis[];
}

async function loadFirst(db: Reader, wanted: string[]): Promise<{ traceIds: string[]; rows: Row[] }> {
  const [traceIds, rows] = [[] as string[], [] as Row[]];
  let steps = 0;
  for (const some of chunks(wanted, LOADED_AT_ONCE)) {
    const found = await findRows(db, traces, "id", some);
    for (const id of some) {
      const row = found.get(id);
      steps += (row?.steps as unknown[] | null)?.length ?? 0;
      if (steps > STEPS_AT_ONCE && rows.length > 0) return { traceIds, rows };
      traceIds.push(id);
      if (row) rows.push(row);
    }
  }
  return { traceIds, rows };
}

async function diagnose(db: Reader, wanted: string[]): Promise<Diagnosed> {
  const { traceIds, rows } = await loadFirst(db, wanted);
  const diagnoses: Diagnosis[] = [];
  const byAgent = groupBy(rows, (row) => row.agentId);
  const diagnoserOf = await diagnosersFor(db, [...byAgent.keys()]);
  for (const [agentId, own] of byAgent) {
    const { settings, findingsOf } = await diagnoserOf(agentId);
    for (const row of own) {
      const trace = presentRun(row);
      const findings = await findingsOf(trace);
      diagnoses.push({
        traceId: row.id,
        agentId,
        startedAt: row.startedAt,
        findings,
        contribution: contributionOf(trace, findings, settings.checks.strict),
        behaviour: readBehaviour(trace, findings),
      });
    }
  }
  return { traceIds, diagnoses };
}

/** Runs the checks on as many of these runs as one write should store. All must fit in one read. */
export const diagnoseStored = workerQuery("diagnoseStored", diagnose, "background");
