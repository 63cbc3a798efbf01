import { and, eq, inArray, sql } from "drizzle-orm";
import { spans, spanTraces, traces, type Reader, type Transaction } from "@/db";
import { chunks } from "@/lib/platform/core/collections";
import type { SpanTrace } from "./assemble-trace";
import type { Span } from "./span";

export type SpanRow = { traceId: string; id: string; span: Span };

export async function findSpanTraces(db: Reader, ids: string[]): Promise<Map<string, SpanTrace>> {
  const rows = await Promise.all(
    [...chunks(ids, 500)].map((some) => db.select().from(spanTraces).where(inArray(spanTraces.id, some))),
  );
  return new Map(rows.flat().map((row) => [row.id, row]));
}

/** Of these ids, those that a run has. */
export async function takenIds(db: Reader, ids: string[]): Promise<Set<string>> {
  const rows = await Promise.all(
    [...chunks(ids, 500)].map((some) =>
      db.select({ id: traces.id }).from(traces).where(inArray(traces.id, some)),
    ),
  );
  return new Set(rows.flat().map((row) => row.id));
}

export async function spansOf(db: Reader, traceId: string): Promise<Span[]> {
  const rows = await db.select({ span: spans.span }).from(spans).where(eq(spans.traceId, traceId));
  return rows.map((row) => row.span as Span);
}

export async function saveSpanTraces(tx: Transaction, rows: SpanTrace[]): Promise<void> {
  const set = {
    lastSpanAt: sql`excluded.last_span_at`,
    dueAt: sql`excluded.due_at`,
    spanCount: sql`excluded.span_count`,
    rooted: sql`excluded.rooted`,
    setAsideFor: sql`excluded.set_aside_for`,
    runIds: sql`excluded.run_ids`,
  };
  const added = new Set(await tx.insertNew(spanTraces, ["id"], rows));
  const known = rows.filter((row) => !added.has(row));
  for (const chunk of chunks(known, 500))
    await tx.insert(spanTraces).values(chunk).onConflictDoUpdate({ target: spanTraces.id, set });
}

export async function forgetSpans(tx: Transaction, traceId: string, rows: SpanRow[]): Promise<void> {
  const ids = rows.map((row) => row.id);
  for (const some of chunks(ids, 500))
    await tx.delete(spans).where(and(eq(spans.traceId, traceId), inArray(spans.id, some)));
}

export async function forgetSpanTraces(tx: Transaction, ids: string[]): Promise<void> {
  await tx.delete(spans).where(inArray(spans.traceId, ids));
  await tx.delete(spanTraces).where(inArray(spanTraces.id, ids));
}
