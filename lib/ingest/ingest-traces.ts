import { z } from "zod";
import { ensureAgent } from "@/lib/agents/ensure-agent";
import { getAgent } from "@/lib/agents/get-agent";
import { groupBy } from "@/lib/core/collections";
import { transact, type Context, type WriteContext } from "@/lib/core/context";
import { watchRuns } from "@/lib/incidents/watch-runs";
import { addToRollups } from "@/lib/metrics/add-to-rollups";
import { advanceRollout } from "@/lib/patches/advance-rollout";
import { runningRollout } from "@/lib/patches/find-patches";
import { checkTrigger } from "@/lib/proposers/check-trigger";
import { confirmByRuns } from "@/lib/rollbacks/confirm-rollback";
import { insertTraces } from "@/lib/traces/insert-traces";
import type { Run } from "@/lib/traces/recent-runs";
import { parseTrace } from "@/lib/traces/trace-input";
import { toTraceRow, type TraceRow } from "@/lib/traces/trace-row";

export const ingestResultSchema = z.object({
  accepted: z.int(),
  duplicates: z.int(),
  rejected: z.array(z.object({ index: z.int(), message: z.string() })),
});

export type IngestResult = z.infer<typeof ingestResultSchema>;

/**
 * Stores the valid traces of a batch. Rollups, verdicts and triggers are in the same transaction, so they
 * are true by the time the batch is acknowledged. An item that is an Error is rejected with its message.
 */
export async function ingestTraces(context: Context, items: unknown[]): Promise<IngestResult> {
  const rows: TraceRow[] = [];
  const rejected: IngestResult["rejected"] = [];
  items.forEach((item, index) => {
    const trace = item instanceof Error ? item.message : parseTrace(item, context.now);
    if (typeof trace === "string") rejected.push({ index, message: trace });
    else rows.push(toTraceRow(trace, context.now));
  });
  if (rows.length === 0) return { accepted: 0, duplicates: 0, rejected };

  const accepted = await transact(context, async (write) => {
    const added = await insertTraces(write.tx, rows);
    for (const [agentId, runs] of groupBy(added, (row) => row.agentId)) await absorb(write, agentId, runs);
    return added.length;
  });
  return { accepted, duplicates: rows.length - accepted, rejected };
}

async function absorb(write: WriteContext, agentId: string, runs: Run[]): Promise<void> {
  await ensureAgent(write, agentId);
  await addToRollups(write.tx, agentId, runs);
  await confirmByRuns(write, agentId, runs);
  const rollout = await runningRollout(write.tx, agentId);
  if (rollout) await advanceRollout(write, rollout, runs);

  const agent = await getAgent(write.tx, agentId);
  await watchRuns(write, agent, runs);
  if (!rollout && runs.some((run) => !run.success)) await checkTrigger(write, agent);
}
