import { desc, eq, sql } from "drizzle-orm";
import { agents, versions } from "@/db";
import type { WriteContext } from "@/lib/platform/core/context";
import type { JsonObject } from "@/lib/platform/core/json";
import { configWatch } from "./config-watch";
import { FIRST_LABEL, nextLabel, sizeOfChange } from "./label";
import { getVersion } from "./versions";

type NewVersion = Omit<typeof versions.$inferInsert, "version" | "label" | "createdAt"> & {
  config: JsonObject;
};

export async function addVersion({ tx, now }: WriteContext, values: NewVersion): Promise<number> {
  const { agentId, baseVersion, config } = values;
  const [latest] = await tx
    .select({ version: versions.version, label: versions.label })
    .from(versions)
    .where(eq(versions.agentId, agentId))
    .orderBy(desc(versions.version))
    .limit(1);
  const version = (latest?.version ?? 0) + 1;
  const label = latest
    ? nextLabel(latest.label, sizeOfChange((await getVersion(tx, agentId, baseVersion!)).config, config))
    : FIRST_LABEL;
  await tx.insert(versions).values({ ...values, version, label, createdAt: now });
  return version;
}

/** Tells polling agents that what they should run has changed, and moves the pointer if one is given. */
export async function publishConfig(
  { tx, afterCommit }: WriteContext,
  agentId: string,
  stableVersion?: number,
): Promise<void> {
  await tx
    .update(agents)
    .set({ stableVersion, configRevision: sql`${agents.configRevision} + 1` })
    .where(eq(agents.id, agentId));
  afterCommit((db) => configWatch(db).checkNow());
}
