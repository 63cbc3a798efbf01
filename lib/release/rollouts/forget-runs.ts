import { and, eq, gt, inArray, sql } from "drizzle-orm";
import { guardRecords, rollouts, type Transaction } from "@/db";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import { literally } from "@/lib/observe/traces/search-text";
import type { WriteContext } from "@/lib/platform/core/context";
import { stringifyJson } from "@/lib/platform/core/json";
import type { EvidenceState } from "@/lib/release/guard/evidence-state";
import { runKey, sessionKey } from "@/lib/release/guard/ledger";
import type { RunRecord } from "@/lib/release/guard/tally";
import { runningRollout } from "@/lib/release/patches/find-patches";
import { updateRelease } from "./update-release";

const RECORDS_AT_ONCE = 1000;

const among = (rolloutId: string, keys: string[]) =>
  and(eq(guardRecords.rolloutId, rolloutId), inArray(guardRecords.key, keys));

async function dropRecords(tx: Transaction, agentId: string, ids: string[]): Promise<void> {
  const rollout = await runningRollout(tx, agentId);
  if (!rollout) return;
  await tx.delete(guardRecords).where(among(rollout.id, ids.map(runKey)));
  const state = rollout.guardState as Partial<EvidenceState> | null;
  if (!state?.early || !state.underWay) return;
  const early = state.early.filter(({ id }) => !ids.includes(id));
  const underWay = state.underWay.filter(([id]) => !ids.includes(id));
  if (early.length + underWay.length === state.early.length + state.underWay.length) return;
  const guardState = { ...state, early, underWay };
  await tx.update(rollouts).set({ guardState }).where(eq(rollouts.id, rollout.id));
}

/**
 * Drops a running rollout's records of runs that are about to be deleted. What it has counted stays. A run that it
 * still waits on is taken out, since that wait would never end.
 */
export async function forgetRolloutRuns(
  write: WriteContext,
  agentId: string,
  runs: ChangedRun[],
): Promise<void> {
  const rollout = await runningRollout(write.tx, agentId);
  if (!rollout) return;
  const ids = runs.map(({ id }) => id);
  const rows = await write.tx
    .select()
    .from(guardRecords)
    .where(among(rollout.id, ids.map(runKey)));
  const isAwaited = ({ status, hasContent, signs }: RunRecord) =>
    status === "held" || (hasContent && signs === null);
  const awaited = new Set(rows.flatMap(({ key, record }) => (isAwaited(record as RunRecord) ? key : [])));
  const changes = runs.flatMap((before) => (awaited.has(runKey(before.id)) ? { before, after: null } : []));
  if (changes.length > 0) await updateRelease(write, agentId, { type: "runs", changes });
  await dropRecords(write.tx, agentId, ids);
}

/** For sessions with no run left. Gives the runs of theirs that the guard had only been told were under way. */
export async function forgetRolloutSessions(
  tx: Transaction,
  agentId: string,
  sessionIds: string[],
): Promise<string[]> {
  const rollout = await runningRollout(tx, agentId);
  if (!rollout || sessionIds.length === 0) return [];
  const keys = sessionIds.flatMap((id) => [sessionKey("candidate", id), sessionKey("control", id)]);
  const removed = await tx.delete(guardRecords).where(among(rollout.id, keys)).returning();
  const state = rollout.guardState as Partial<EvidenceState> | null;
  if (removed.length === 0 || !state?.hearsOfStarts) return [];

  const hasStatus = (status: RunRecord["status"]) =>
    sql`${guardRecords.record} like ${`%"status":${literally(stringifyJson(status))}%`} escape '\\'`;
  const isStarted = and(
    eq(guardRecords.rolloutId, rollout.id),
    sql`(${hasStatus("under_way")} or ${hasStatus("overdue")})`,
  );
  const ids: string[] = [];
  // Any number of runs may be overdue.
  for (let after: string | undefined = ""; after !== undefined;) {
    const started: { key: string; record: unknown }[] = await tx
      .select()
      .from(guardRecords)
      .where(and(isStarted, gt(guardRecords.key, after)))
      .orderBy(guardRecords.key)
      .limit(RECORDS_AT_ONCE);
    for (const { key, record } of started)
      if (sessionIds.includes((record as RunRecord).sessionId!)) ids.push(key.slice(runKey("").length));
    after = started[RECORDS_AT_ONCE - 1]?.key;
  }
  await dropRecords(tx, agentId, ids);
  return ids;
}
