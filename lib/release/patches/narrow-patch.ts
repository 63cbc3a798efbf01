import { and, eq } from "drizzle-orm";
import { z } from "zod";
import { patches } from "@/db";
import { fingerprint } from "@/lib/agents/configs/change";
import { getVersion } from "@/lib/agents/configs/versions";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { appendEvent } from "@/lib/platform/events/append-event";
import { requireProposed } from "./close-patch";
import { getPatch, getPatchRow } from "./find-patches";
import { onlyParts, partsOf } from "./parts";
import type { Patch, PatchChange } from "./patch";
import { changedConfig } from "./propose-patch";

export const narrowingInput = z.object({
  keep: z
    .array(z.string())
    .min(1, "must name at least one part")
    .describe('Parts such as "edits.0", "files.1" or "set.timeoutMs"'),
});

/** Drops some of a waiting patch's edits. Its gate and review were of another change, and go too. */
export async function narrowPatch(context: Context, id: string, keep: string[]): Promise<Patch> {
  // Worked out before the transaction, since a large config takes long.
  const db = context.db.read;
  const row = await getPatchRow(db, id);
  requireProposed(row);
  const parts = partsOf(row.change as PatchChange);
  const [names, kept] = [new Set(parts.map((part) => part.name)), new Set(keep)];
  const unknown = keep.find((name) => !names.has(name));
  if (unknown) throw new Refusal("invalid", `keep: this patch has no part "${unknown}"`);
  const dropped = parts.filter((part) => !kept.has(part.name));
  if (dropped.length === 0) return getPatch(db, id);

  const change = onlyParts(row.change as PatchChange, kept);
  const content = change.files
    ? { config: { files: change.files } }
    : changedConfig(await getVersion(db, row.agentId, row.baseVersion!), change);
  const narrowed = {
    ...content,
    change,
    fingerprint: fingerprint(content.config),
    gates: null,
    review: null,
  };

  await transact(context, async (write) => {
    const updated = await write.tx
      .update(patches)
      .set(narrowed)
      .where(
        and(eq(patches.id, id), eq(patches.status, "proposed"), eq(patches.fingerprint, row.fingerprint)),
      )
      .returning({ id: patches.id });
    if (updated.length === 0)
      throw new Refusal("conflict", "This patch was narrowed or decided meanwhile. Read it again.");
    await appendEvent(write, "patch.narrowed", row.agentId, {
      summary: `Kept ${parts.length - dropped.length} of the ${parts.length} edits of "${row.title}".`,
      patchId: id,
      dropped,
    });
  });
  return getPatch(db, id);
}
