import { createHash } from "node:crypto";
import { z } from "zod";
import type { Reader } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import { jsonObject } from "@/lib/agents/configs/config";
import { getVersion } from "@/lib/agents/configs/versions";
import { Refusal } from "@/lib/platform/core/errors";
import { stringifyJson, type JsonObject } from "@/lib/platform/core/json";
import { getPatchRow } from "./find-patches";

export const patchConfigsSchema = z.object({
  base: jsonObject,
  candidate: jsonObject,
  latencyMargin: z.number(),
  fingerprint: z.string(),
});
export type PatchConfigs = z.infer<typeof patchConfigsSchema>;

/** Unlike the patch's own, it changes with the order of members, as a gate's results may. */
export function gateFingerprint(config: unknown): string {
  return createHash("sha256").update(stringifyJson(config)).digest("hex");
}

export async function patchConfigs(db: Reader, id: string): Promise<PatchConfigs> {
  const { agentId, baseVersion, config } = await getPatchRow(db, id);
  if (baseVersion === null)
    throw new Refusal("conflict", "This patch edits files. Run your suite on its pull request.");
  const { latencyMargin } = (await getAgent(db, agentId)).settings.guard;
  return {
    base: (await getVersion(db, agentId, baseVersion)).config,
    candidate: config as JsonObject,
    latencyMargin,
    fingerprint: gateFingerprint(config),
  };
}
