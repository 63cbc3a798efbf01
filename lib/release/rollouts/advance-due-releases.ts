import { and, eq, isNotNull, isNull, lte } from "drizzle-orm";
import { rollbacks, rollouts, type Reader } from "@/db";
import { forEachDue, type Context } from "@/lib/platform/core/context";
import { OVERDUE_AFTER } from "./follow-rollback";
import { updateRelease } from "./update-release";

/** Shows the passing of time to each release that waits for it. */
export async function advanceDueReleases(context: Context): Promise<void> {
  const { now } = context;
  const due = async (db: Reader) => [
    ...(await db
      .select({ id: rollouts.agentId })
      .from(rollouts)
      .where(and(isNotNull(rollouts.runningFor), lte(rollouts.dueAt, now)))),
    ...(await db
      .select({ id: rollbacks.agentId })
      .from(rollbacks)
      .where(
        and(
          eq(rollbacks.status, "decided"),
          isNull(rollbacks.overdueAt),
          lte(rollbacks.decidedAt, now - OVERDUE_AFTER),
        ),
      )),
  ];
  await forEachDue(context, due, (write, { id }) => updateRelease(write, id, { type: "time" }));
}
