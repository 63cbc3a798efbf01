import { and, eq, isNotNull, isNull, lte } from "drizzle-orm";
import { rollbacks, rollouts, type Reader } from "@/db";
import type { Context } from "@/lib/platform/core/context";
import type { IsActive } from "@/lib/platform/jobs/failures";
import { forEachDue } from "@/lib/platform/jobs/for-each-due";
import { OVERDUE_AFTER } from "./follow-rollback";
import { updateRelease } from "./update-release";

/** Shows the passing of time to each release that waits for it. */
export async function advanceDueReleases(context: Context): Promise<void> {
  const { now } = context;
  const due = async (db: Reader, isActive: IsActive) => [
    ...(await db
      .select({ id: rollouts.agentId })
      .from(rollouts)
      .where(and(isNotNull(rollouts.runningFor), lte(rollouts.dueAt, now), isActive(rollouts.agentId)))),
    ...(await db
      .select({ id: rollbacks.agentId })
      .from(rollbacks)
      .where(
        and(
          eq(rollbacks.status, "decided"),
          isNull(rollbacks.overdueAt),
          isActive(rollbacks.agentId),
          lte(rollbacks.decidedAt, now - OVERDUE_AFTER),
        ),
      )),
  ];
  await forEachDue(context, "rollouts", due, (write, { id }) => updateRelease(write, id, { type: "time" }));
}
