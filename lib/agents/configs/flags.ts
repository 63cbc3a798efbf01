import { createHash } from "node:crypto";
import { isNotNull } from "drizzle-orm";
import { z } from "zod";
import { agents, type Reader } from "@/db";
import { orNumber } from "@/lib/platform/core/text";
import { jsonObject } from "./config";
import { getPointers } from "./served-config";
import { getVersion } from "./versions";

export const evaluationInput = z.object({
  context: z
    .looseObject({ targetingKey: orNumber(z.string()).nullish().describe("A session's id") })
    .nullish(),
});

export const flagSchema = z.object({
  key: z.string().describe("The agent's id"),
  value: jsonObject,
  variant: z.string().describe("The version"),
  reason: z.enum(["STATIC", "SPLIT"]),
  metadata: z.object({ version: z.int() }),
});

type Flag = z.infer<typeof flagSchema>;

/** The SDKs' rule, so that a session gets the same version however it asks. */
export function getsCandidate(rolloutId: string, share: number, sessionId: string): boolean {
  return createHash("sha256").update(`${rolloutId}:${sessionId}`).digest().readUInt32BE() / 2 ** 32 < share;
}

/** An agent's config as an OpenFeature object flag. */
export async function evaluateFlag(db: Reader, agentId: string, targetingKey?: string | null): Promise<Flag> {
  const { stableVersion, rollout } = await getPointers(db, agentId);
  const isCandidate =
    rollout &&
    (targetingKey ? getsCandidate(rollout.id, rollout.share, targetingKey) : Math.random() < rollout.share);
  const { version, config } = await getVersion(db, agentId, isCandidate ? rollout.version : stableVersion);
  return {
    key: agentId,
    value: config,
    variant: String(version),
    reason: rollout ? "SPLIT" : "STATIC",
    metadata: { version },
  };
}

export async function evaluateFlags(db: Reader, targetingKey?: string | null): Promise<Flag[]> {
  const rows = await db
    .select({ id: agents.id })
    .from(agents)
    .where(isNotNull(agents.stableVersion))
    .orderBy(agents.id);
  return Promise.all(rows.map(({ id }) => evaluateFlag(db, id, targetingKey)));
}
