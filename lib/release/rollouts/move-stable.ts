import { and, eq, isNotNull } from "drizzle-orm";
import { patches } from "@/db";
import { publishConfig } from "@/lib/agents/configs/add-version";
import type { WriteContext } from "@/lib/platform/core/context";
import { supersedeOpenRollback } from "@/lib/release/rollbacks/record-rollback";
import { closePatch } from "@/lib/release/patches/close-patch";

/** Points stable at another version. The patches that wait were written for the old one, and go stale. */
export async function moveStable(write: WriteContext, agentId: string, version: number): Promise<void> {
  await publishConfig(write, agentId, version);
  await supersedeOpenRollback(write, agentId);
  const waiting = await write.tx
    .select({
      id: patches.id,
      agentId: patches.agentId,
      title: patches.title,
      baseVersion: patches.baseVersion,
    })
    .from(patches)
    .where(and(eq(patches.status, "proposed"), eq(patches.agentId, agentId), isNotNull(patches.baseVersion)));
  for (const patch of waiting) {
    await closePatch(
      write,
      patch,
      "stale",
      `It was written for version ${patch.baseVersion}, and version ${version} is now stable.`,
    );
  }
}
