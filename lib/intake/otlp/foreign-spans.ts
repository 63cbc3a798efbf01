import { and, inArray, isNotNull } from "drizzle-orm";
import { spans } from "@/db";
import { foreignTraces } from "@/lib/observe/traces/foreign-traces";
import { otlpTraceOf } from "@/lib/observe/traces/tombstones";
import { covers, reaches, type Scope } from "@/lib/platform/access/scope";
import { chunks } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { assemble, type SpanTrace } from "./assemble-trace";
import { spansOf } from "./read-group";
import { findSpanTraces, runGroup, wrappedRunId } from "./span-store";

/** Spans of other senders may be added to only if all that they make so far are runs of the caller's agents. */
async function isOpen({ tx, now, scope = null }: WriteContext, group: SpanTrace): Promise<boolean> {
  if (covers(scope, group.scope as Scope)) return true;
  const runIds = Object.values((group.runIds ?? {}) as Record<string, string>);
  if (runIds.length > 0) return (await foreignTraces(tx, scope, runIds)).size === 0;
  const { rows } = await assemble(tx, group, await spansOf(tx, group.id), now, { prices: [] });
  return rows.length > 0 && rows.every((row) => reaches(scope, row.agentId));
}

/** Of these ids of runs or OpenTelemetry traces, those that another team has: as a run, or as spans that wait. */
export async function foreignIds(write: WriteContext, given: string[]): Promise<Set<string>> {
  const { tx, scope } = write;
  if (!scope) return new Set();
  // The id of a trace's further run starts with the trace's own, and is taken with it.
  const ids = [...new Set(given.flatMap((id) => [id, otlpTraceOf(id) ?? id]))];
  const holders: { id: string; groupId: string }[] = ids.flatMap((id) => [
    { id, groupId: id },
    { id, groupId: runGroup(id) },
  ]);
  for (const some of chunks(ids)) {
    const wrapped = await tx
      .select({ id: spans.traceId, runId: spans.runId })
      .from(spans)
      .where(and(inArray(spans.traceId, some), isNotNull(spans.runId)))
      .groupBy(spans.traceId, spans.runId);
    holders.push(...wrapped.map(({ id, runId }) => ({ id, groupId: runGroup(runId!) })));
  }

  const groups = await findSpanTraces(tx, [...new Set(holders.map(({ groupId }) => groupId))]);
  const runOf = (groupId: string): string => wrappedRunId(groupId) ?? groupId;
  const foreignRuns = await foreignTraces(tx, scope, [...ids, ...[...groups.keys()].map(runOf)]);
  const closed = new Set<string>();
  for (const group of groups.values())
    if (foreignRuns.has(runOf(group.id)) || !(await isOpen(write, group))) closed.add(group.id);
  const foreign = new Set(
    holders.flatMap(({ id, groupId }) => (foreignRuns.has(id) || closed.has(groupId) ? id : [])),
  );
  return new Set(given.filter((id) => foreign.has(id) || foreign.has(otlpTraceOf(id) ?? id)));
}
