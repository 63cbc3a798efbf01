import type { z } from "zod";
import { getAgent } from "@/lib/agents/get-agent";
import { versionNumber } from "@/lib/agents/configs/config";
import { getStableVersion, getVersion } from "@/lib/agents/configs/versions";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { reasonInput } from "@/lib/platform/core/text";
import { recordRollback } from "@/lib/release/rollbacks/record-rollback";
import type { Rollback } from "@/lib/release/rollbacks/rollback";
import { rollBackRollout } from "./end-rollout";
import { runningRollout } from "@/lib/release/patches/find-patches";
import { moveStable } from "./move-stable";

export const rollbackInput = reasonInput.extend({
  toVersion: versionNumber.nullish().describe("By default, the version that the stable one was made from"),
});

export function rollBackAgent(
  context: Context,
  agentId: string,
  { reason, toVersion: wanted }: z.infer<typeof rollbackInput>,
): Promise<Rollback> {
  return transact(context, async (write) => {
    const { tx } = write;
    const stable = await getStableVersion(tx, await getAgent(tx, agentId));
    if (wanted) await getVersion(tx, agentId, wanted);

    const rollout = await runningRollout(tx, agentId);
    if (rollout) {
      if (wanted === rollout.version)
        throw new Refusal("conflict", `toVersion: ${wanted} is the version on trial`);
      return rollBackRollout(write, rollout, reason, wanted ?? undefined);
    }

    const toVersion = wanted ?? stable.baseVersion;
    if (toVersion === null)
      throw new Refusal("conflict", `Version ${stable.version} is the first; there is none to go back to.`);
    if (toVersion === stable.version)
      throw new Refusal("conflict", `toVersion: ${toVersion} is stable already`);
    await moveStable(write, agentId, toVersion);
    return recordRollback(write, {
      agentId,
      patchId: stable.patchId,
      fromVersion: stable.version,
      toVersion,
      share: 1,
      reason,
    });
  });
}
