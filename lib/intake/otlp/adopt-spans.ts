import { and, eq, inArray, isNotNull } from "drizzle-orm";
import { spans, type Transaction } from "@/db";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import { spansOf } from "./read-group";
import { groupOf, holdsWrappedRun, runGroup, type SpanRow } from "./span-store";

/** Resolves to how many spans each run got. */
async function adoptIn(tx: Transaction, traceId: string): Promise<Map<string, number>> {
  const loose = await spansOf(tx, traceId);
  const children = groupBy(loose, (span) => span.parentId);
  const held = new Set(loose.map((span) => span.id));
  const missing = [...children.keys()].filter((id): id is string => id !== null && !held.has(id));
  const withIds = (ids: string[]) => and(eq(spans.traceId, traceId), inArray(spans.id, ids));
  const counts = new Map<string, number>();
  for (const some of chunks(missing)) {
    const parents = await tx
      .select({ id: spans.id, runId: spans.runId })
      .from(spans)
      .where(and(withIds(some), isNotNull(spans.runId)));
    for (const { id, runId } of parents) {
      const under = [id];
      for (const parent of under) for (const child of children.get(parent) ?? []) under.push(child.id);
      for (const ids of chunks(under.slice(1))) await tx.update(spans).set({ runId }).where(withIds(ids));
      counts.set(runId!, (counts.get(runId!) ?? 0) + under.length - 1);
    }
  }
  return counts;
}

/**
 * Gives to wrapped runs the spans that lie under their own and name no run, such as those of an MCP server in
 * another process. `counts` is by how many spans each group has grown, and `shared` has the traces that now hold
 * spans of both kinds.
 */
export async function adoptSpans(
  tx: Transaction,
  inserted: SpanRow[],
  hasLooseSpans: (traceId: string) => boolean,
): Promise<{ counts: Map<string, number>; shared: Set<string> }> {
  const [counts, shared] = [new Map<string, number>(), new Set<string>()];
  const add = (groupId: string, count: number) => counts.set(groupId, (counts.get(groupId) ?? 0) + count);
  for (const row of inserted) add(groupOf(row), 1);
  for (const [traceId, rows] of groupBy(inserted, (row) => row.traceId)) {
    const ids = new Set(rows.map((row) => row.id));
    const lacksParent = rows.some(({ span }) => span.parentId !== null && !ids.has(span.parentId));
    const isShared = rows.some((row) => row.runId)
      ? hasLooseSpans(traceId)
      : lacksParent && (await holdsWrappedRun(tx, traceId));
    if (!isShared) continue;
    shared.add(traceId);
    add(traceId, 0);
    for (const [runId, count] of await adoptIn(tx, traceId)) {
      add(runGroup(runId), count);
      add(traceId, -count);
    }
  }
  return { counts, shared };
}
