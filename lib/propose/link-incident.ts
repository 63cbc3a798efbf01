import { and, desc, eq, gte, inArray, isNull } from "drizzle-orm";
import { incidents, patches, type Reader, type Transaction } from "@/db";
import { unclosedIncident } from "@/lib/diagnose/incidents/find-incidents";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import type { WriteContext } from "@/lib/platform/core/context";
import { HOUR } from "@/lib/platform/core/time";
import type { PatchEvidence, PatchRow } from "@/lib/release/patches/patch";

/** An incident's start is an estimate, so the trigger may have answered a little before it. */
const JUST_BEFORE = HOUR;

/** Any number of patches can name an incident. The incident names the first that is linked. */
export async function linkIncident(tx: Transaction, incident: Incident, patch: PatchRow): Promise<void> {
  await tx
    .update(incidents)
    .set({ patchId: patch.id })
    .where(and(eq(incidents.id, incident.id), isNull(incidents.patchId)));
  const evidence = patch.evidence as PatchEvidence;
  if (evidence.incidentId !== undefined) return;
  await tx
    .update(patches)
    .set({ evidence: { ...evidence, incidentId: incident.id } })
    .where(eq(patches.id, patch.id));
}

/** The incident that a strategy's patch is taken to answer. */
export async function incidentToAnswer(db: Reader, agentId: string): Promise<Incident | null> {
  return (
    (await unclosedIncident(db, agentId, "success")) ??
    (await unclosedIncident(db, agentId, "score")) ??
    (await unclosedIncident(db, agentId, "latency"))
  );
}

/** The trigger needs fewer failures than a detector, so its patch is often there before the incident. */
export async function linkEarlierPatch({ tx }: WriteContext, incident: Incident): Promise<void> {
  const [patch] = await tx
    .select()
    .from(patches)
    .where(
      and(
        eq(patches.agentId, incident.agentId),
        inArray(patches.proposer, ["hexagram", "strategy"]),
        gte(patches.createdAt, Date.parse(incident.startedAt) - JUST_BEFORE),
      ),
    )
    .orderBy(desc(patches.createdAt))
    .limit(1);
  if (patch?.status === "proposed" || patch?.status === "verifying") await linkIncident(tx, incident, patch);
}
