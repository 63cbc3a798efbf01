import { getAgent } from "@/lib/agents/get-agent";
import type { WriteContext } from "@/lib/platform/core/context";
import { runningRollout } from "@/lib/release/patches/find-patches";
import { checksOf } from "./stored-checks";
import { updateRelease } from "./update-release";

/** Shows an agent's running rollout what is now known of these runs: their diagnosis and their scores. */
export async function showChecks(write: WriteContext, agentId: string, runIds: string[]): Promise<void> {
  const rollout = await runningRollout(write.tx, agentId);
  if (!rollout || runIds.length === 0) return;
  await updateRelease(write, agentId, {
    type: "checks",
    scores: (await getAgent(write.tx, agentId)).settings.scores,
    checks: await checksOf(write.tx, rollout.patchId, [...new Set(runIds)]),
  });
}
