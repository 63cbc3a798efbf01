import type { z } from "zod";
import { versionNumber } from "@/lib/agents/configs/config";
import { getStableVersion, getVersion } from "@/lib/agents/configs/versions";
import { getAgentRow } from "@/lib/agents/get-agent";
import { transact, type Context } from "@/lib/platform/core/context";
import { reasonInput } from "@/lib/platform/core/text";
import { getPatchFacts } from "@/lib/release/patches/find-patches";
import { requireSecondPerson } from "@/lib/release/patches/second-person";
import { presentRollback, type Rollback } from "./rollback";
import { updateRelease } from "./update-release";

export const rollbackInput = reasonInput.extend({
  fromVersion: versionNumber
    .nullish()
    .describe("The version to withdraw. It must be the running candidate or, with none, the stable version"),
  toVersion: versionNumber.nullish().describe("By default, the version that the stable one was made from"),
});

export function rollBackAgent(
  context: Context,
  agentId: string,
  input: z.infer<typeof rollbackInput>,
): Promise<Rollback> {
  return transact(context, async (write) => {
    const stable = await getStableVersion(write.tx, await getAgentRow(write.tx, agentId));
    const patchId = input.toVersion && (await getVersion(write.tx, agentId, input.toVersion)).patchId;
    // To go to a version that was withdrawn is to keep it ahead of the guard.
    if (patchId && (await getPatchFacts(write.tx, patchId)).status === "rolled_back")
      await requireSecondPerson(write, patchId);
    const release = await updateRelease(write, agentId, { type: "roll_back", ...input, stable });
    return presentRollback(release.rollbacks[0]!);
  });
}
