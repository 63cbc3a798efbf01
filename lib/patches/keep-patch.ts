import { transact, type Context } from "@/lib/core/context";
import { Refusal } from "@/lib/core/errors";
import { keepRollout } from "./end-rollout";
import { getPatch, getPatchRow, runningRollout } from "./find-patches";
import type { Patch } from "./patch";

/** An operator's verdict, ahead of the guard's. */
export function keepPatch(context: Context, id: string, reason: string): Promise<Patch> {
  return transact(context, async (write) => {
    const rollout = await runningRollout(write.tx, (await getPatchRow(write.tx, id)).agentId);
    if (rollout?.patchId !== id) throw new Refusal("conflict", "Only a patch on trial can be kept.");
    await keepRollout(write, rollout, reason);
    return getPatch(write.tx, id);
  });
}
