import { and, eq, isNotNull } from "drizzle-orm";
import { patches } from "@/db";
import type { WriteContext } from "@/lib/platform/core/context";
import { appendEvent } from "@/lib/platform/events/append-event";
import { closePatch } from "./close-patch";
import { inEffect, patchedVersions } from "./patched-versions";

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
