import { and, eq, isNull, lte } from "drizzle-orm";
import { rollbacks, type Reader } from "@/db";
import { forEachDue, type Context } from "@/lib/platform/core/context";
import { MINUTE } from "@/lib/platform/core/time";
import { appendEvent } from "@/lib/platform/events/append-event";

const PATIENCE_MINUTES = 5;

/** Tells people, once, of each rollback that its agent has not confirmed in time. */
export function flagOverdueRollbacks(context: Context): Promise<void> {
  const overdue = (db: Reader) =>
    db
      .select()
      .from(rollbacks)
      .where(
        and(
          eq(rollbacks.status, "decided"),
          isNull(rollbacks.overdueAt),
          lte(rollbacks.decidedAt, context.now - PATIENCE_MINUTES * MINUTE),
        ),
      );
  return forEachDue(context, overdue, async (write, { id, agentId, patchId, fromVersion, toVersion }) => {
    await write.tx.update(rollbacks).set({ overdueAt: write.now }).where(eq(rollbacks.id, id));
    await appendEvent(write, "rollback.overdue", agentId, {
      summary: `The agent has not confirmed version ${toVersion} within ${PATIENCE_MINUTES} minutes, and may still run version ${fromVersion}.`,
      rollbackId: id,
      patchId: patchId ?? undefined,
    });
  });
}
