import { and, eq, gt, inArray, isNull, or, sql, type SQL } from "drizzle-orm";
import {
  backgroundFailures,
  scores,
  spans,
  spanTraces,
  waitingContent,
  type Reader,
  type Transaction,
} from "@/db";
import { byBytes, bytesOf } from "@/db/read-size";
import { literally } from "@/lib/observe/traces/search-text";
import { nameOfRun, otlpTraceOf, RUN_PREFIX } from "@/lib/observe/traces/tombstones";
import type { Scope } from "@/lib/platform/access/scope";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Page } from "@/lib/platform/core/paging";
import { workerQuery } from "@/lib/platform/core/workers";

const GROUPS_AT_ONCE = 100;

/**
 * Deletes the spans that are kept for these runs, the loose spans of the same OpenTelemetry traces, and the content
 * and scores that wait for spans. Gives those traces' ids.
 */
export async function deleteSpans(tx: Transaction, runIds: string[]): Promise<string[]> {
  const wrapped = await tx.delete(spans).where(inArray(spans.runId, runIds)).returning({ id: spans.traceId });
  const traceIds = [
    ...new Set([...wrapped.map(({ id }) => id), ...runIds.flatMap((id) => otlpTraceOf(id) ?? [])]),
  ];
  for (const some of chunks(traceIds)) {
    await tx.delete(spans).where(and(isNull(spans.runId), inArray(spans.traceId, some)));
    await tx.delete(waitingContent).where(inArray(waitingContent.traceId, some));
    await tx.delete(scores).where(and(isNull(scores.runId), inArray(scores.traceId, some)));
  }
  for (const some of chunks([...traceIds, ...runIds.map(nameOfRun)])) {
    await tx.delete(spanTraces).where(inArray(spanTraces.id, some));
    await tx.delete(backgroundFailures).where(inArray(backgroundFailures.itemId, some));
  }
  return traceIds;
}

/** What is read here of a stored span. */
interface StoredSpan {
  userId?: string;
  sessionId?: string;
  agentName?: string;
  service?: string;
  overrides: { agentId?: string };
  resourceOverrides: { agentId?: string };
}

export interface WaitingSpan extends Pick<StoredSpan, "userId" | "sessionId"> {
  /** The id that its run would have. */
  runId: string;
  /** As far as one span can tell. */
  agentId?: string;
  sentBy: Scope;
}

/** A page of the spans that have made no run so far and hold this value. */
async function readWaitingSpans(db: Reader, value: string, cursor: string): Promise<Page<WaitingSpan>> {
  const holdsValue = sql`${spans.span} like ${`%${literally(stringifyJson(value))}%`} escape '\\'`;
  const hasNoRun = or(isNull(spanTraces.runIds), eq(spanTraces.runIds, {}));
  const groups = await db
    .select({ id: spanTraces.id, scope: spanTraces.scope, hasNoRun: sql`${hasNoRun}`.mapWith(Boolean) })
    .from(spanTraces)
    .where(gt(spanTraces.id, cursor))
    .orderBy(spanTraces.id)
    .limit(GROUPS_AT_ONCE);
  const senders = new Map(
    groups.flatMap((group) => (group.hasNoRun ? [[group.id, group.scope as Scope]] : [])),
  );
  const ids = [...senders.keys()];
  const runIds = ids.flatMap((id) => (id.startsWith(RUN_PREFIX) ? id.slice(RUN_PREFIX.length) : []));
  const sized = (which: SQL) =>
    db
      .select({ traceId: spans.traceId, id: spans.id, runId: spans.runId, bytes: bytesOf(spans.span) })
      .from(spans)
      .where(and(which, holdsValue));
  const found = [
    ...(await sized(inArray(spans.traceId, ids))).filter((row) => !row.runId),
    ...(await sized(inArray(spans.runId, runIds))),
  ];
  const rows: WaitingSpan[] = [];
  for (const [traceId, own] of groupBy(found, (row) => row.traceId))
    for (const part of byBytes(own))
      for (const some of chunks(part.map(({ id }) => id))) {
        const isOfPart = and(eq(spans.traceId, traceId), inArray(spans.id, some));
        rows.push(...(await db.select().from(spans).where(isOfPart)).map((row) => toWaiting(row, senders)));
      }
  return { items: rows, nextCursor: groups[GROUPS_AT_ONCE - 1]?.id ?? null };
}

export const waitingSpans = workerQuery("waitingSpans", readWaitingSpans);

function toWaiting(
  { traceId, runId, span }: typeof spans.$inferSelect,
  senders: Map<string, Scope>,
): WaitingSpan {
  const { userId, sessionId, overrides, resourceOverrides, agentName, service } = span as StoredSpan;
  const agentId = overrides.agentId ?? resourceOverrides.agentId ?? agentName ?? service;
  const sentBy = senders.get(runId ? nameOfRun(runId) : traceId) ?? null;
  return { runId: runId ?? traceId, userId, sessionId, agentId, sentBy };
}
