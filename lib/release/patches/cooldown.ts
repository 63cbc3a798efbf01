import { and, desc, eq } from "drizzle-orm";
import { patches, rollouts, type Reader } from "@/db";
import type { Profile } from "@/lib/diagnose/incidents/profile";
import { HOUR } from "@/lib/platform/core/time";

/**
 * When a strategy may next propose, or null if it may now. The cooldown runs from its last patch, and from
 * the last verdict, since recent runs then still show the rollout. A trigger that gave no patch starts none.
 */
export async function cooldownEnd(
  db: Reader,
  agentId: string,
  proposer: "hexagram" | "strategy",
  { cooldownHours }: Profile,
  now: number,
): Promise<number | null> {
  const [patch] = await db
    .select({ at: patches.createdAt })
    .from(patches)
    .where(and(eq(patches.agentId, agentId), eq(patches.proposer, proposer)))
    .orderBy(desc(patches.createdAt))
    .limit(1);
  const [verdict] = await db
    .select({ at: rollouts.endedAt })
    .from(rollouts)
    .where(eq(rollouts.agentId, agentId))
    .orderBy(desc(rollouts.startedAt))
    .limit(1);
  const end = Math.max(patch?.at ?? -Infinity, verdict?.at ?? -Infinity) + cooldownHours * HOUR;
  return end > now ? end : null;
}
