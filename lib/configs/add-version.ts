import { eq, max, sql } from "drizzle-orm";
import { agents, versions } from "@/db";
import type { WriteContext } from "@/lib/core/context";

type NewVersion = Omit<typeof versions.$inferInsert, "version" | "createdAt">;

export async function addVersion({ tx, now }: WriteContext, values: NewVersion): Promise<number> {
  const [latest] = await tx
    .select({ version: max(versions.version) })
    .from(versions)
    .where(eq(versions.agentId, values.agentId));
  const version = (latest?.version ?? 0) + 1;
  await tx.insert(versions).values({ ...values, version, createdAt: now });
  return version;
}

/** Tells polling agents that what they should run has changed, and moves the pointer if one is given. */
export async function publishConfig(
  { tx }: WriteContext,
  agentId: string,
  stableVersion?: number,
): Promise<void> {
  await tx
    .update(agents)
    .set({ stableVersion, configRevision: sql`${agents.configRevision} + 1` })
    .where(eq(agents.id, agentId));
}
