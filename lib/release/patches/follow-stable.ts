import { and, eq, isNotNull } from "drizzle-orm";
import { patches, rollouts, type Reader } from "@/db";
import { fingerprint } from "@/lib/agents/configs/change";
import { getVersion } from "@/lib/agents/configs/versions";
import type { WriteContext } from "@/lib/platform/core/context";
import { appendEvent } from "@/lib/platform/events/append-event";
import { closePatch } from "./close-patch";
import type { PatchRow } from "./patch";

/** Brings an agent's other patches in line with a move of its stable pointer. */
export async function followStable(
  write: WriteContext,
  agentId: string,
  from: number,
  to: number,
): Promise<void> {
  const { tx } = write;
  const { id, title, baseVersion } = patches;
  const waiting = await tx
    .select({ id, title, baseVersion })
    .from(patches)
    .where(and(eq(patches.status, "proposed"), eq(patches.agentId, agentId), isNotNull(baseVersion)));
  for (const patch of waiting) {
    const reason = `It was written for version ${patch.baseVersion}, and version ${to} is now stable.`;
    await closePatch(write, { ...patch, agentId }, "stale", reason);
  }

  const history = await patchedVersions(tx, agentId);
  const [before, after] = [inEffect(history, from), inEffect(history, to)];
  for (const { version, patchId, title, status, revertedAt } of history.values()) {
    if (status !== "kept") continue;
    if (after.has(version) && revertedAt !== null)
      await tx.update(patches).set({ revertedAt: null }).where(eq(id, patchId));
    if (after.has(version) || !before.has(version)) continue;
    await tx.update(patches).set({ revertedAt: write.now, measureAt: null }).where(eq(id, patchId));
    await appendEvent(write, "patch.reverted", agentId, {
      summary: `Reverted "${title}": version ${to} is now stable, and does not have its change.`,
      ...{ patchId, version, toVersion: to },
    });
  }
}

type PatchedVersion = Pick<PatchRow, "title" | "status" | "revertedAt"> & {
  patchId: string;
  version: number;
  baseVersion: number;
  /** The earlier version whose config this one brings back, if it is a revert. */
  restores?: number;
};

async function patchedVersions(db: Reader, agentId: string): Promise<Map<number, PatchedVersion>> {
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
  const results = new Map([[1, fingerprint((await getVersion(db, agentId, 1)).config)]]);
  const history = new Map<number, PatchedVersion>();
  for (const { result, ...row } of rows) {
    results.set(row.version, result);
    const restores = [...inEffect(history, row.baseVersion), 1].find(
      (version) => results.get(version) === result,
    );
    history.set(row.version, { ...row, restores });
  }
  return history;
}

/** The versions whose changes `version` holds, itself included. */
function inEffect(history: Map<number, PatchedVersion>, version: number): Set<number> {
  const found = new Set<number>();
  for (let at = history.get(version); at; at = history.get(at.restores ?? at.baseVersion))
    found.add(at.version);
  return found;
}
