import { eq } from "drizzle-orm";
import { agents } from "@/db";
import { findRows } from "@/db/find-row";
import { ensureAgents } from "@/lib/agents/ensure-agent";
import { clocksSchema, correctEnds, type Clocks, type Extent } from "@/lib/observe/traces/clocks";
import type { TraceRow } from "@/lib/observe/traces/trace-row";
import { groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { stringifyJson } from "@/lib/platform/core/json";

/** Set for a piece of a request. */
export type ExtentOf = (row: TraceRow) => Extent | undefined;

/** Puts the ends of runs that have just arrived on the server's clock. Call it before they are stored. */
export async function correctClocks(
  write: WriteContext,
  rows: TraceRow[],
  extentOf?: ExtentOf,
): Promise<void> {
  const known = await findRows(write.tx, agents, "id", [...new Set(rows.map((row) => row.agentId))]);
  await correctBatches(write, [{ rows, now: write.now, extentOf }], known);
}

/** The same for several batches, each with the time of its arrival. `known` has their agents' rows. */
export async function correctBatches(
  write: WriteContext,
  batches: { rows: TraceRow[]; now: number; extentOf?: ExtentOf }[],
  known: Map<string, { clocks: unknown }>,
): Promise<void> {
  const changed = new Map<string, Clocks>();
  for (const { rows, now, extentOf } of batches) {
    // History says nothing of any clock.
    for (const row of rows) if (row.imported) row.endedAt = Math.min(row.endedAt, now);
    const live = rows.filter((row) => !row.imported);
    for (const [agentId, own] of groupBy(live, (row) => row.agentId)) {
      const stored = changed.get(agentId) ?? known.get(agentId)?.clocks;
      const clocks = stored ? clocksSchema.parse(stored) : { ahead: null, lags: [] };
      const before = stringifyJson(clocks);
      correctEnds(clocks, own, now, extentOf?.(own[0]!));
      if (stringifyJson(clocks) !== before) changed.set(agentId, clocks);
    }
  }
  await ensureAgents(
    write,
    [...changed.keys()].filter((id) => !known.has(id)),
  );
  await Promise.all(
    [...changed].map(([id, clocks]) => write.tx.update(agents).set({ clocks }).where(eq(agents.id, id))),
  );
}
