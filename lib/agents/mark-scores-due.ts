import { isNull } from "drizzle-orm";
import { scoreMonitors } from "@/db";
import type { WriteContext } from "@/lib/platform/core/context";
import { SECOND } from "@/lib/platform/core/time";

/** Scores that come within this time share one look. */
const LOOK_AFTER = 10 * SECOND;

/** Has the background look at an agent's counted scores soon. */
export async function markScoresDue({ tx, now }: WriteContext, agentId: string): Promise<void> {
  const dueAt = now + LOOK_AFTER;
  await tx
    .insert(scoreMonitors)
    .values({ agentId, dueAt, state: [] })
    .onConflictDoUpdate({
      target: scoreMonitors.agentId,
      set: { dueAt },
      setWhere: isNull(scoreMonitors.dueAt),
    });
}
