import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { keepRollout } from "./end-rollout";
import { getPatch, getPatchRow, runningRollout } from "@/lib/release/patches/find-patches";
import type { Patch } from "@/lib/release/patches/patch";

/** An operator's verdict, ahead of the guard's. */
export function keepPatch(context: Context, id: string, reason: string): Promise<Patch> {
  return transact(context, async (write) => {
    const rollout = await runningRollout(write.tx, (await getPatchRow(write.tx, id)).agentId);
    if (rollout?.patchId !== id) throw new Refusal("conflict", "Only a patch on trial can be kept.");
    await keepRollout(write, rollout, reason);
    return getPatch(write.tx, id);
  });
}
