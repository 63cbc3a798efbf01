import type { Reader } from "@/db";
import { getVersion } from "@/lib/agents/configs/versions";
import { mergePatchBetween, type JsonObject } from "@/lib/platform/core/json";
import type { NewPatch } from "@/lib/release/patches/open-patch";

type Edit = Pick<NewPatch, "agentId" | "baseVersion" | "change" | "config">;

interface Base {
  version: number;
  config: JsonObject;
}

/** The part of a patch that turns `base` into `config`. Its proposer adds the words and the evidence. */
export function buildPatch(agentId: string, base: Base, config: JsonObject): Edit {
  return {
    agentId,
    baseVersion: base.version,
    change: { set: mergePatchBetween(base.config, config) },
    config,
  };
}

/** The patch back to the version that `stable` was made from, if there is one. */
export async function buildRevert(
  db: Reader,
  agentId: string,
  stable: Base & { baseVersion: number | null },
): Promise<Edit | null> {
  if (stable.baseVersion === null) return null;
  return buildPatch(agentId, stable, (await getVersion(db, agentId, stable.baseVersion)).config);
}
