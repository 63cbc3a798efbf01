import { runsById } from "@/lib/loop/locate-scores";
import type { NewScore } from "@/lib/observe/scores/score";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";

/**
 * A write that stores these scores, and locks only their agents if it can tell them. A score that waits for its run
 * or span cannot: under any narrower lock the two might arrive together, and miss each other.
 */
export async function transactScores<T>(
  context: Context,
  scores: NewScore[],
  work: (write: WriteContext) => Promise<T>,
): Promise<T> {
  if (scores.some((score) => score.spanId)) return transact(context, work);
  const runIds = scores.flatMap((score) => score.traceId ?? []);
  const runs = await runsById(context.db.read, runIds);
  if (!runIds.every((id) => runs.has(id))) return transact(context, work);

  async function checkAgents({ tx }: WriteContext): Promise<void> {
    const current = await runsById(tx, runIds);
    if (runIds.some((id) => current.get(id)?.agentId !== runs.get(id)!.agentId)) tx.lockAll();
  }
  const agents = scores.map(({ traceId, agentId }) => (traceId ? runs.get(traceId)!.agentId : agentId!));
  return transact(context, async (write) => (await Promise.all([checkAgents(write), work(write)]))[1], {
    agents: [...new Set(agents)],
  });
}
