import { transact, type Context } from "@/lib/platform/core/context";
import { getPatch, getPatchFacts } from "@/lib/release/patches/find-patches";
import type { Patch } from "@/lib/release/patches/patch";
import { requireSecondPerson } from "@/lib/release/patches/second-person";
import { updateRelease } from "./update-release";

/** An operator's verdict, ahead of the guard's. */
export function keepPatch(context: Context, patchId: string, reason: string): Promise<Patch> {
  return transact(context, async (write) => {
    const { agentId } = await getPatchFacts(write.tx, patchId);
    await requireSecondPerson(write, patchId);
    await updateRelease(write, agentId, { type: "keep", patchId, reason });
    return getPatch(write.tx, patchId);
  });
}
