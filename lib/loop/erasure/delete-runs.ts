import { and, eq, inArray, isNull, sql, type Column, type SQL } from "drizzle-orm";
import {
  backgroundFailures,
  citedTraces,
  diagnoses,
  feedback,
  revisedTraces,
  runScores,
  scores,
  traces,
  type Transaction,
} from "@/db";
import { runsById } from "@/lib/loop/locate-scores";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import { nameOfRun, nameOfSession } from "@/lib/observe/traces/tombstones";
import { groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { forgetRolloutRuns, forgetRolloutSessions } from "@/lib/release/rollouts/forget-runs";
import { deleteCases } from "./delete-cases";
import { deleteSpans } from "./delete-spans";
import { forgetCorrections, forgetProblems, type Renames } from "./forget-problems";
import { forgetTasks, scrubDecisions } from "./scrub-decisions";

export const RUNS_AT_ONCE = 200;

/** For use beside a list of ids. Given the bare column, SQLite would read all of the agent's rows by its index. */
export const ofAgent = (column: Column, agentId: string): SQL => sql`${column} || '' = ${agentId}`;

/**
 * Deletes runs with all text that was taken from them, for erasure and retention alike. Counts stay. An id need not
 * have a run, since things wait for runs. Gives the names for tombstones. `keepsNames` leaves the tools and models
 * that no other run used, where their names are plain identifiers.
 */
export async function deleteRuns(
  write: WriteContext,
  ids: string[],
  { keepsNames = false } = {},
): Promise<string[]> {
  const { tx } = write;
  const byAgent = groupBy((await runsById(tx, ids)).values(), (run) => run.agentId);
  for (const [agentId, runs] of byAgent) await forgetRolloutRuns(write, agentId, runs);

  const otlpTraceIds = await deleteSpans(tx, ids);
  const found = await tx.delete(diagnoses).where(inArray(diagnoses.traceId, ids)).returning();
  const given = await tx.delete(feedback).where(inArray(feedback.traceId, ids)).returning();
  await tx.delete(scores).where(inArray(scores.runId, ids));
  await tx.delete(scores).where(and(isNull(scores.runId), inArray(scores.traceId, ids)));
  await tx.delete(runScores).where(inArray(runScores.runId, ids));
  await tx.delete(revisedTraces).where(inArray(revisedTraces.traceId, ids));
  await tx.delete(citedTraces).where(inArray(citedTraces.id, ids));
  await tx.delete(backgroundFailures).where(inArray(backgroundFailures.itemId, ids));
  await tx.delete(traces).where(inArray(traces.id, ids));
  await deleteCases(tx, ids);

  const names = [...ids.map(nameOfRun), ...otlpTraceIds];
  for (const agentId of new Set([...byAgent.keys(), ...given.map((row) => row.agentId)])) {
    const isOwn = (row: { agentId: string }) => row.agentId === agentId;
    const runs = byAgent.get(agentId) ?? [];
    const renames: Renames = new Map([
      ...(await forgetProblems(tx, agentId, runs, found.filter(isOwn), keepsNames)),
      ...(await forgetCorrections(write, agentId, given.filter(isOwn))),
    ]);
    const isGoneTask = await forgetTasks(tx, agentId, runs);
    await scrubDecisions(tx, agentId, { runIds: new Set(ids), renames, isGoneTask });
    names.push(...(await forgetSessions(tx, agentId, await endedSessions(tx, agentId, runs))));
  }
  return names;
}

async function endedSessions(tx: Transaction, agentId: string, runs: ChangedRun[]): Promise<string[]> {
  const ended: string[] = [];
  for (const id of new Set(runs.flatMap((run) => run.sessionId ?? []))) {
    const isOfIt = and(eq(traces.sessionId, id), eq(traces.agentId, agentId));
    const [left] = await tx
      .select({ seq: traces.seq })
      .from(traces)
      .where(isOfIt)
      .orderBy(traces.startedAt)
      .limit(1);
    if (!left) ended.push(id);
  }
  return ended;
}

/** For sessions with no run left. Gives the names for tombstones. */
export async function forgetSessions(tx: Transaction, agentId: string, ids: string[]): Promise<string[]> {
  if (ids.length === 0) return [];
  await tx.delete(scores).where(and(inArray(scores.sessionId, ids), ofAgent(scores.agentId, agentId)));
  const underWay = await forgetRolloutSessions(tx, agentId, ids);
  return [...ids.map((id) => nameOfSession(agentId, id)), ...underWay.map(nameOfRun)];
}
