import { citedTraces, cursors, type Reader, type Transaction } from "@/db";
import { findRow } from "@/db/find-row";
import { toIso } from "@/lib/platform/core/time";

export const HORIZON = "retention";

/** Traces that started before this may have been deleted. */
export async function retentionHorizon(db: Reader): Promise<number> {
  const row = await findRow(db, cursors, "name", HORIZON);
  return row?.position ?? -Infinity;
}

/** Its rollups remain, so a deleted trace that came again would count twice. */
export const pastHorizon = (horizon: number): string =>
  `is before ${toIso(horizon)}, up to which retention has deleted traces`;

/** How many traces a patch or an incident cites, where Ratchet chooses them. */
export const CITED_TRACES = 10;

export async function citeTraces(tx: Transaction, ids: string[]): Promise<void> {
  await tx.insertNew(
    citedTraces,
    ["id"],
    ids.map((id) => ({ id })),
  );
}
