import { and, eq, ne, or } from "drizzle-orm";
import { incidents, type Reader } from "@/db";
import type { Patch } from "./patch";

/** What a reviewer should know before trusting a waiting patch. */
export async function cautionsFor(
  db: Reader,
  { agentId, status, proposer, evidence }: Patch,
): Promise<string[]> {
  if (status !== "proposed" || !["agent", "model", "person"].includes(proposer)) return [];
  const { incidentId = "", aim, occurrences, traceIds } = evidence;
  const [incident] = await db
    .select({ title: incidents.title })
    .from(incidents)
    .where(
      and(
        eq(incidents.agentId, agentId),
        ne(incidents.status, "closed"),
        or(eq(incidents.id, incidentId), aim && eq(incidents.problemKey, aim.key)),
      ),
    )
    .limit(1);
  const isOneOff =
    occurrences === 1 || (occurrences === undefined && proposer !== "person" && traceIds.length === 1);
  return [
    incident &&
      `It is tied to the incident "${incident.title}", which is not resolved. Its root cause may still turn out to be another.`,
    isOneOff && "It rests on one occurrence, which may not recur.",
  ].filter((caution) => typeof caution === "string");
}
