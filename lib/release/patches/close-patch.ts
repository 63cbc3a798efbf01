import { eq } from "drizzle-orm";
import { patches } from "@/db";
import type { WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { appendEvent } from "@/lib/platform/events/append-event";
import { FIRST_MEASURE_AFTER } from "./effect";
import type { PatchRow } from "./patch";

const VERBS = {
  rejected: "Rejected",
  stale: "Set aside",
  kept: "Kept",
  rolled_back: "Rolled back",
  delivered: "Delivered",
};

export function requireProposed(patch: PatchRow): void {
  if (patch.status === "proposed") return;
  const state = patch.status.replace("_", " ");
  throw new Refusal("conflict", `This patch is ${state}, and no longer waits for a decision.`);
}

/** Gives a patch its final status, with the event of that name. */
export async function closePatch(
  write: WriteContext,
  patch: Pick<PatchRow, "id" | "agentId" | "title">,
  status: keyof typeof VERBS,
  reason: string,
  figures: object = {},
): Promise<void> {
  await write.tx
    .update(patches)
    .set({
      status,
      closedAt: write.now,
      closedReason: reason,
      measureAt: status === "kept" ? write.now + FIRST_MEASURE_AFTER : null,
    })
    .where(eq(patches.id, patch.id));
  await appendEvent(write, `patch.${status}`, patch.agentId, {
    summary: `${VERBS[status]} "${patch.title}". ${reason}`,
    patchId: patch.id,
    reason,
    ...figures,
  });
}
