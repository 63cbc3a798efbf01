import { eq } from "drizzle-orm";
import { rollbacks } from "@/db";
import type { WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { appendEvent } from "@/lib/platform/events/append-event";
import { isOpen, latestRollback, presentRollback, type Rollback, type RollbackRow } from "./rollback";

type Decision = Pick<RollbackRow, "agentId" | "patchId" | "fromVersion" | "toVersion" | "share" | "reason">;

export async function recordRollback(write: WriteContext, decision: Decision): Promise<Rollback> {
  const { agentId, patchId, fromVersion, toVersion, reason } = decision;
  await supersedeOpenRollback(write, agentId);
  const [row] = await write.tx
    .insert(rollbacks)
    .values({ ...decision, id: newId(), status: "decided", decidedAt: write.now })
    .returning();
  await appendEvent(write, "rollback.decided", agentId, {
    summary: `Decided to go back from version ${fromVersion} to version ${toVersion}.`,
    patchId: patchId ?? undefined,
    rollbackId: row!.id,
    fromVersion,
    toVersion,
    reason,
  });
  return presentRollback(row!);
}

/** Once the pointer moves again, the agent can no longer confirm the move before. */
export async function supersedeOpenRollback({ tx }: WriteContext, agentId: string): Promise<void> {
  const rollback = await latestRollback(tx, { agentId });
  if (!rollback || !isOpen(rollback)) return;
  await tx.update(rollbacks).set({ status: "superseded" }).where(eq(rollbacks.id, rollback.id));
}
