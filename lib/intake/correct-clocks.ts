import { eq } from "drizzle-orm";
import { agents } from "@/db";
import { findRows } from "@/db/find-row";
import { ensureAgent } from "@/lib/agents/ensure-agent";
import { clocksSchema, correctEnds } from "@/lib/observe/traces/clocks";
import type { TraceRow } from "@/lib/observe/traces/trace-row";
import { groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { stringifyJson } from "@/lib/platform/core/json";

/** Puts the ends of runs that have just arrived on the server's clock. Call it before they are stored. */
export async function correctClocks(write: WriteContext, rows: TraceRow[]): Promise<void> {
  const { tx, now } = write;
  // History says nothing of any clock.
  for (const row of rows) if (row.imported) row.endedAt = Math.min(row.endedAt, now);
  const live = rows.filter((row) => !row.imported);
  const byAgent = groupBy(live, (row) => row.agentId);
  const known = await findRows(tx, agents, "id", [...byAgent.keys()]);
  for (const [agentId, own] of byAgent) {
    const stored = known.get(agentId)?.clocks;
    const clocks = stored ? clocksSchema.parse(stored) : { ahead: null, lags: [] };
    const before = stringifyJson(clocks);
    correctEnds(clocks, own, now);
    if (stringifyJson(clocks) === before) continue;
    await ensureAgent(write, agentId);
    await tx.update(agents).set({ clocks }).where(eq(agents.id, agentId));
  }
}
