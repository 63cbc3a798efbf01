import { eq } from "drizzle-orm";
import { patches } from "@/db";
import type { WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { appendEvent } from "@/lib/platform/events/append-event";
import type { PatchRow } from "./patch";

const VERBS = {
  rejected: "Rejected",
  stale: "Set aside",
  delivered: "Delivered",
};

export function requireProposed(patch: PatchRow): void {
  if (patch.status === "proposed") return;
  const state = patch.status.replace("_", " ");
  throw new Refusal("conflict", `This patch is ${state}, and no longer waits for a decision.`);
}

/** Gives a patch that had no rollout its final status, with the event of that name. */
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
    })
    .where(eq(patches.id, patch.id));
  await appendEvent(write, `patch.${status}`, patch.agentId, {
    summary: `${VERBS[status]} "${patch.title}". ${reason}`,
    patchId: patch.id,
    reason,
    ...figures,
  });
}
