import { eq } from "drizzle-orm";
import { rollouts } from "@/db";
import { publishConfig } from "@/lib/agents/configs/add-version";
import type { WriteContext } from "@/lib/platform/core/context";
import { recordRollback } from "@/lib/release/rollbacks/record-rollback";
import type { Rollback } from "@/lib/release/rollbacks/rollback";
import { closePatch } from "@/lib/release/patches/close-patch";
import { getPatchRow } from "@/lib/release/patches/find-patches";
import { moveStable } from "./move-stable";
import { assess, type RolloutRow } from "@/lib/release/patches/patch";
import { recordPoint } from "./rollout-points";

export async function keepRollout(write: WriteContext, rollout: RolloutRow, reason: string): Promise<void> {
  await close(write, rollout, "kept", reason);
  await moveStable(write, rollout.agentId, rollout.version);
}

export async function rollBackRollout(
  write: WriteContext,
  rollout: RolloutRow,
  reason: string,
  toVersion = rollout.baseVersion,
): Promise<Rollback> {
  const { agentId, patchId, share } = rollout;
  await close(write, rollout, "rolled_back", reason);
  if (toVersion === rollout.baseVersion) await publishConfig(write, agentId);
  else await moveStable(write, agentId, toVersion);
  return recordRollback(write, { agentId, patchId, share, reason, fromVersion: rollout.version, toVersion });
}

async function close(
  write: WriteContext,
  rollout: RolloutRow,
  status: "kept" | "rolled_back",
  reason: string,
): Promise<void> {
  await write.tx
    .update(rollouts)
    .set({ runningFor: null, dueAt: null, endedAt: write.now, reason })
    .where(eq(rollouts.id, rollout.id));
  const { summary: _, runsNeeded: __, ...figures } = assess(rollout);
  await recordPoint(write.tx, rollout, figures.readings);
  await closePatch(write, await getPatchRow(write.tx, rollout.patchId), status, reason, {
    rolloutId: rollout.id,
    version: rollout.version,
    ...figures,
  });
}
