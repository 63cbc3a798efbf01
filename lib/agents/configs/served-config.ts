import { eq } from "drizzle-orm";
import { z } from "zod";
import { agents, rollouts, type Reader } from "@/db";
import { Refusal } from "@/lib/platform/core/errors";
import { jsonObject } from "./config";
import { getVersion } from "./versions";

const served = z.object({ version: z.int(), config: jsonObject });

export const servedConfigSchema = z
  .object({
    stable: served,
    candidate: served.extend({ share: z.number(), rolloutId: z.string() }).nullable(),
  })
  .meta({ id: "Config" });

export type ServedConfig = z.infer<typeof servedConfigSchema>;

/** Which versions an agent should run. Cheap enough to poll: no config is read. */
export interface Pointers {
  agentId: string;
  etag: string;
  stableVersion: number;
  rollout: { id: string; version: number; share: number } | null;
}

export async function getPointers(db: Reader, agentId: string): Promise<Pointers> {
  const [row] = await db
    .select({
      createdAt: agents.createdAt,
      revision: agents.configRevision,
      stableVersion: agents.stableVersion,
      rollout: { id: rollouts.id, version: rollouts.version, share: rollouts.share },
    })
    .from(agents)
    .leftJoin(rollouts, eq(rollouts.runningFor, agents.id))
    .where(eq(agents.id, agentId));
  if (!row?.stableVersion) throw new Refusal("not_found", `The agent "${agentId}" has no config.`);
  // The agent's age and the rollout tell apart equal revisions in a new or restored database.
  const etag = `"${row.createdAt}-${row.revision}-${row.stableVersion}${row.rollout ? `-${row.rollout.id}` : ""}"`;
  return { agentId, etag, stableVersion: row.stableVersion, rollout: row.rollout };
}

export async function servedConfig(
  db: Reader,
  { agentId, stableVersion, rollout }: Pointers,
): Promise<ServedConfig> {
  const load = async (version: number) => ({
    version,
    config: (await getVersion(db, agentId, version)).config,
  });
  return {
    stable: await load(stableVersion),
    candidate: rollout && { ...(await load(rollout.version)), share: rollout.share, rolloutId: rollout.id },
  };
}
