import { transact, type Context } from "@/lib/platform/core/context";
import { closePatch, requireProposed } from "./close-patch";
import { getPatch, getPatchRow } from "./find-patches";
import type { Patch } from "./patch";

export function rejectPatch(context: Context, id: string, reason: string): Promise<Patch> {
  return transact(context, async (write) => {
    const patch = await getPatchRow(write.tx, id);
    requireProposed(patch);
    await closePatch(write, patch, "rejected", reason);
    return getPatch(write.tx, id);
  });
}
