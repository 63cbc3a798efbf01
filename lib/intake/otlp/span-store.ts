import { and, eq, inArray, isNotNull, isNull, type SQL } from "drizzle-orm";
import { spans, spanTraces, traces, type Reader, type Transaction } from "@/db";
import { findRows } from "@/db/find-row";
import { given, isAmong, prepared } from "@/db/prepared";
import { byBytes, bytesOf } from "@/db/read-size";
import { RUN_PREFIX } from "@/lib/observe/traces/tombstones";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import type { SpanTrace } from "./assemble-trace";
import type { Span } from "./span";

export type SpanRow = {
  traceId: string;
  id: string;
  span: Span;
  runId?: string | null;
  callKey?: string | null;
  calledAt?: number | null;
};

/** Spans are kept in groups: those of a wrapped run, from whichever traces, and the rest of each trace. */
export const runGroup = (runId: string): string => RUN_PREFIX + runId;
export const groupOf = ({ runId, traceId }: SpanRow): string => (runId ? runGroup(runId) : traceId);
export const wrappedRunId = (groupId: string): string | undefined =>
  groupId.startsWith(RUN_PREFIX) ? groupId.slice(RUN_PREFIX.length) : undefined;

export function findSpanTraces(db: Reader, ids: string[]): Promise<Map<string, SpanTrace>> {
  return findRows(db, spanTraces, "id", ids);
}

/** Of these ids, those that a run has. */
export async function takenIds(db: Reader, ids: string[]): Promise<Set<string>> {
  const rows = await Promise.all(
    [...chunks(ids)].map((some) => db.select({ id: traces.id }).from(traces).where(inArray(traces.id, some))),
  );
  return new Set(rows.flat().map((row) => row.id));
}

export function isInGroup(groupId: string): SQL {
  const runId = wrappedRunId(groupId);
  return runId ? eq(spans.runId, runId) : and(isNull(spans.runId), eq(spans.traceId, groupId))!;
}

export const SIZED_SPAN = { traceId: spans.traceId, id: spans.id, bytes: bytesOf(spans.span) };

/** The rows of these spans, a part at a time. A caller keeps only what it needs of each part. */
export async function* spansInParts(
  db: Reader,
  sized: { traceId: string; id: string; bytes: number }[],
): AsyncGenerator<SpanRow[]> {
  for (const part of byBytes(sized)) {
    const rows = await Promise.all(
      [...groupBy(part, (row) => row.traceId)].map(([traceId, own]) =>
        spansById(db, { traceId, ids: own.map(({ id }) => id) }),
      ),
    );
    yield rows.flat() as SpanRow[];
  }
}

const spansById = prepared((db) =>
  db
    .select()
    .from(spans)
    .where(and(eq(spans.traceId, given("traceId", spans.traceId)), isAmong(spans.id, "ids"))),
);

export async function holdsWrappedRun(db: Reader, traceId: string): Promise<boolean> {
  const isWrapped = and(eq(spans.traceId, traceId), isNotNull(spans.runId));
  return (await db.select({ id: spans.id }).from(spans).where(isWrapped).limit(1)).length > 0;
}

export function saveSpanTraces(tx: Transaction, rows: SpanTrace[]): Promise<void> {
  return tx.upsert(spanTraces, ["id"], rows);
}

export async function forgetSpans(tx: Transaction, traceId: string, rows: SpanRow[]): Promise<void> {
  const ids = rows.map((row) => row.id);
  for (const some of chunks(ids))
    await tx.delete(spans).where(and(eq(spans.traceId, traceId), inArray(spans.id, some)));
}

export async function forgetSpanTraces(tx: Transaction, ids: string[]): Promise<void> {
  const runIds = ids.flatMap((id) => wrappedRunId(id) ?? []);
  await tx.delete(spans).where(and(isNull(spans.runId), inArray(spans.traceId, ids)));
  await tx.delete(spans).where(inArray(spans.runId, runIds));
  await tx.delete(spanTraces).where(inArray(spanTraces.id, ids));
}
