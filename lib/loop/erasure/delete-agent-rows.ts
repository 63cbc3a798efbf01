import { and, eq, inArray, notExists, sql } from "drizzle-orm";
import type { SQLiteColumn, SQLiteTable } from "drizzle-orm/sqlite-core";
import * as db from "@/db";
import type { Transaction } from "@/db";

const ROWS_AT_ONCE = 2000;

/** Deletes some of the rows that match. `key` tells one row from another. False means that there were none. */
export async function deleteSome(
  tx: Transaction,
  table: SQLiteTable,
  key: SQLiteColumn[],
  where: ReturnType<typeof and>,
): Promise<boolean> {
  const columns = sql.join(key, sql`, `);
  const some = sql`(${columns}) in (select ${columns} from ${table} where ${where} limit ${ROWS_AT_ONCE})`;
  return (await tx.delete(table).where(some).returning({ any: key[0]! })).length > 0;
}

/** One step in deleting what an agent has besides its runs and events. False means that the agent is gone. */
export async function deleteAgentRows(tx: Transaction, agentId: string): Promise<boolean> {
  const { rollups, scoreRollups, counters, problems, feedback, scores, evals, evalResults, rollouts } = db;
  const ownEvals = tx.select({ id: evals.id }).from(evals).where(eq(evals.agentId, agentId));
  const ownRollouts = tx.select({ id: rollouts.id }).from(rollouts).where(eq(rollouts.agentId, agentId));
  for (const [table, key] of [
    [rollups, [rollups.widthMs, rollups.start, rollups.version]],
    [scoreRollups, [scoreRollups.widthMs, scoreRollups.start, scoreRollups.name, scoreRollups.version]],
    [counters, [counters.hour, counters.key, counters.version]],
    [problems, [problems.key]],
  ] as const)
    if (await deleteSome(tx, table, [table.agentId, ...key], eq(table.agentId, agentId))) return true;
  for (const table of [feedback, scores])
    if (await deleteSome(tx, table, [table.id], eq(table.agentId, agentId))) return true;
  const [result, record] = [evalResults, db.guardRecords];
  if (await deleteSome(tx, result, [result.evalId, result.position], inArray(result.evalId, ownEvals)))
    return true;
  if (await deleteSome(tx, record, [record.rolloutId, record.key], inArray(record.rolloutId, ownRollouts)))
    return true;

  const { suites, cases, events, backgroundFailures } = db;
  const changes = await tx
    .select({ data: events.data })
    .from(events)
    .where(and(eq(events.agentId, agentId), eq(events.type, "suite.changed")));
  const madeForIt = [...new Set(changes.map(({ data }) => (data as { suite: string }).suite))];
  const itsCases = tx.select({ id: cases.id }).from(cases).where(eq(cases.suite, suites.name));
  await tx.delete(suites).where(and(inArray(suites.name, madeForIt), notExists(itsCases)));

  await tx.delete(db.rolloutPoints).where(inArray(db.rolloutPoints.rolloutId, ownRollouts));
  const ownPatches = tx.select({ id: db.patches.id }).from(db.patches).where(eq(db.patches.agentId, agentId));
  for (const items of [[agentId], ownRollouts, ownPatches])
    await tx.delete(backgroundFailures).where(inArray(backgroundFailures.itemId, items));
  for (const table of [
    ...[evals, rollouts, db.rollbacks, db.patches, db.incidents, db.jobs, db.judges],
    ...[db.monitors, db.scoreMonitors, db.toolSets, db.versions],
  ])
    await tx.delete(table).where(eq(table.agentId, agentId));
  await tx.delete(db.agents).where(eq(db.agents.id, agentId));
  return false;
}
