import { and, desc, eq, lte } from "drizzle-orm";
import { incidents, type Reader } from "@/db";
import { patchesInRange, type PatchSummary } from "@/lib/release/patches/find-patches";
import { presentIncident, type Incident } from "@/lib/diagnose/incidents/incident";

const SHOWN = 5;

export interface Precedent {
  incident: Incident;
  tried: PatchSummary[];
  /** From its close to the start of the next one like it. Null if that came first. */
  heldForMs: number | null;
}

/** The agent's earlier incidents with the same problem or, where there is none, of the same kind. */
export async function similarIncidents(
  db: Reader,
  { id, agentId, kind, title, problemKey }: Incident,
): Promise<Precedent[]> {
  const alike = problemKey
    ? eq(incidents.problemKey, problemKey)
    : kind === "manual"
      ? eq(incidents.title, title)
      : eq(incidents.kind, kind);
  const rows = await db
    .select()
    .from(incidents)
    .where(and(eq(incidents.agentId, agentId), alike, lte(incidents.id, id)))
    .orderBy(desc(incidents.id))
    .limit(SHOWN + 1);
  return Promise.all(
    rows.slice(1).map(async (row, index) => {
      const next = rows[index]!.startedAt;
      return {
        incident: presentIncident(row),
        tried: await patchesInRange(db, agentId, { from: row.startedAt, to: (row.closedAt ?? next) + 1 }),
        heldForMs: row.closedAt !== null && row.closedAt < next ? next - row.closedAt : null,
      };
    }),
  );
}
