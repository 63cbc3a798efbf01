import { and, desc, eq, ne } from "drizzle-orm";
import { patches, type Reader } from "@/db";
import { sameConfig } from "@/lib/agents/configs/diff";
import type { JsonObject } from "@/lib/platform/core/json";
import { getPatchRow } from "./find-patches";
import { partsOf } from "./parts";
import type { Patch, PatchChange } from "./patch";

const LOOKED_AT = 50;
const SHOWN = 6;

export interface RelatedPatch extends Pick<Patch, "id" | "title" | "status"> {
  relation: "duplicate" | "related";
}

/** "/a/b" gives "/a" and "/a/b". */
const withParents = (path: string): string[] =>
  [...`${path}/`.matchAll(/(?!^)\//g)].map(({ index }) => path.slice(0, index));

/** The agent's latest patches that have the same result, or edit the same places. */
export async function relatedPatches(db: Reader, patchId: string): Promise<RelatedPatch[]> {
  const own = await getPatchRow(db, patchId);
  const { id, title, status, fingerprint, change } = patches;
  const others = await db
    .select({ id, title, status, fingerprint, change })
    .from(patches)
    .where(and(eq(patches.agentId, own.agentId), ne(id, patchId)))
    .orderBy(desc(id))
    .limit(LOOKED_AT);

  const duplicates = new Set<string>();
  for (const other of others.filter((other) => other.fingerprint === own.fingerprint)) {
    const { config } = await getPatchRow(db, other.id);
    if (sameConfig(config as JsonObject, own.config as JsonObject)) duplicates.add(other.id);
  }
  const placesOf = (edits: unknown) => partsOf(edits as PatchChange).map((part) => part.path);
  const places = new Set(placesOf(own.change));
  const enclosing = new Set([...places].flatMap(withParents));
  return others
    .flatMap(({ fingerprint: _, change: edits, ...other }): RelatedPatch[] => {
      if (duplicates.has(other.id)) return [{ ...other, relation: "duplicate" }];
      const overlaps = placesOf(edits).some(
        (place) => enclosing.has(place) || withParents(place).some((parent) => places.has(parent)),
      );
      return overlaps ? [{ ...other, relation: "related" }] : [];
    })
    .sort((a, b) => a.relation.localeCompare(b.relation))
    .slice(0, SHOWN);
}
