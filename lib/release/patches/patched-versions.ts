import { eq } from "drizzle-orm";
import { patches, rollouts, type Reader } from "@/db";
import { fingerprint } from "@/lib/agents/configs/change";
import { sameConfig } from "@/lib/agents/configs/diff";
import { getVersion } from "@/lib/agents/configs/versions";
import type { PatchRow } from "./patch";

type PatchedVersion = Pick<PatchRow, "title" | "status" | "revertedAt"> & {
  patchId: string;
  version: number;
  baseVersion: number;
  /** The earlier version whose config this one brings back, if it is a revert. */
  restores?: number;
};

export async function patchedVersions(db: Reader, agentId: string): Promise<Map<number, PatchedVersion>> {
  const { id, title, status, revertedAt } = patches;
  const rows = await db
    .select({
      ...{ patchId: id, title, status, revertedAt, result: patches.fingerprint },
      ...{ version: rollouts.version, baseVersion: rollouts.baseVersion },
    })
    .from(rollouts)
    .innerJoin(patches, eq(id, rollouts.patchId))
    .where(eq(rollouts.agentId, agentId))
    .orderBy(rollouts.version);
  const configOf = async (version: number) => (await getVersion(db, agentId, version)).config;
  const results = new Map([[1, fingerprint(await configOf(1))]]);
  const history = new Map<number, PatchedVersion>();
  for (const { result, ...row } of rows) {
    results.set(row.version, result);
    let restores: number | undefined;
    for (const version of [...inEffect(history, row.baseVersion), 1]) {
      if (restores !== undefined || results.get(version) !== result) continue;
      if (sameConfig(await configOf(version), await configOf(row.version))) restores = version;
    }
    history.set(row.version, { ...row, restores });
  }
  return history;
}

/** The versions whose changes `version` holds, itself included. */
export function inEffect(history: Map<number, PatchedVersion>, version: number): Set<number> {
  const found = new Set<number>();
  for (let at = history.get(version); at; at = history.get(at.restores ?? at.baseVersion))
    found.add(at.version);
  return found;
}
