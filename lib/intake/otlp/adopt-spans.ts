import { and, eq, inArray, isNotNull } from "drizzle-orm";
import { spans, type Transaction } from "@/db";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import { spansOf } from "./span-store";

/**
 * Gives to a wrapped run the spans of this trace that lie under one of its own, such as those of an MCP server in
 * another process. Resolves to how many each run got.
 */
export async function adoptSpans(tx: Transaction, traceId: string): Promise<Map<string, number>> {
  const loose = await spansOf(tx, traceId);
  const children = groupBy(loose, (span) => span.parentId);
  const held = new Set(loose.map((span) => span.id));
  const missing = [...children.keys()].filter((id): id is string => id !== null && !held.has(id));
  const withIds = (ids: string[]) => and(eq(spans.traceId, traceId), inArray(spans.id, ids));
  const counts = new Map<string, number>();
  for (const some of chunks(missing, 500)) {
    const parents = await tx
      .select({ id: spans.id, runId: spans.runId })
      .from(spans)
      .where(and(withIds(some), isNotNull(spans.runId)));
    for (const { id, runId } of parents) {
      const under = [id];
      for (const parent of under) for (const child of children.get(parent) ?? []) under.push(child.id);
      for (const ids of chunks(under.slice(1), 500))
        await tx.update(spans).set({ runId }).where(withIds(ids));
      counts.set(runId!, (counts.get(runId!) ?? 0) + under.length - 1);
    }
  }
  return counts;
}
