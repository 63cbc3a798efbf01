import { and, desc, eq } from "drizzle-orm";
import { patches, rollouts, type Reader } from "@/db";
import { given, prepared } from "@/db/prepared";
import type { Profile } from "@/lib/diagnose/incidents/profile";
import { HOUR } from "@/lib/platform/core/time";

const latestPatch = prepared((db) =>
  db
    .select({ at: patches.createdAt })
    .from(patches)
    .where(
      and(
        eq(patches.agentId, given("agentId", patches.agentId)),
        eq(patches.proposer, given("proposer", patches.proposer)),
      ),
    )
    .orderBy(desc(patches.createdAt))
    .limit(1),
);

const latestVerdict = prepared((db) =>
  db
    .select({ at: rollouts.endedAt })
    .from(rollouts)
    .where(eq(rollouts.agentId, given("agentId", rollouts.agentId)))
    .orderBy(desc(rollouts.startedAt))
    .limit(1),
);

/**
 * When a strategy may next propose, or null if it may now. The cooldown runs from its last patch, and from
 * the last verdict, since recent runs then still show the rollout. A trigger that gave no patch starts none.
 */
export async function cooldownEnd(
  db: Reader,
  agentId: string,
  proposer: "hexagram" | "strategy",
  profile: Profile | Promise<Profile>,
  now: number,
): Promise<number | null> {
  const [{ cooldownHours }, [patch], [verdict]] = await Promise.all([
    profile,
    latestPatch(db, { agentId, proposer }),
    latestVerdict(db, { agentId }),
  ]);
  const end = Math.max(patch?.at ?? -Infinity, verdict?.at ?? -Infinity) + cooldownHours * HOUR;
  return end > now ? end : null;
}
