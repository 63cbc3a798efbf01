import { eq } from "drizzle-orm";
import { z } from "zod";
import { agents, rollouts, type Reader } from "@/db";
import { isAmong, prepared } from "@/db/prepared";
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

const pointerRows = prepared((db) =>
  db
    .select({
      agentId: agents.id,
      createdAt: agents.createdAt,
      revision: agents.configRevision,
      stableVersion: agents.stableVersion,
      rollout: { id: rollouts.id, version: rollouts.version, share: rollouts.share },
    })
    .from(agents)
    .leftJoin(rollouts, eq(rollouts.runningFor, agents.id))
    .where(isAmong(agents.id, "agentIds")),
);

/** By agent, for those that have a config. */
export async function findPointers(db: Reader, agentIds: string[]): Promise<Map<string, Pointers>> {
  const found = new Map<string, Pointers>();
  for (const { agentId, createdAt, revision, stableVersion, rollout } of await pointerRows(db, {
    agentIds,
  })) {
    // The agent's age and the rollout tell apart equal revisions in a new or restored database.
    const etag = `"${createdAt}-${revision}-${stableVersion}${rollout ? `-${rollout.id}` : ""}"`;
    if (stableVersion) found.set(agentId, { agentId, etag, stableVersion, rollout });
  }
  return found;
}

export async function getPointers(db: Reader, agentId: string): Promise<Pointers> {
  const pointers = (await findPointers(db, [agentId])).get(agentId);
  if (!pointers) throw new Refusal("not_found", `The agent "${agentId}" has no config.`);
  return pointers;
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
