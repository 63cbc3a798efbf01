import { incidents } from "@/db";
import type { WriteContext } from "@/lib/core/context";
import { newId } from "@/lib/core/ids";
import { toIso } from "@/lib/core/time";
import { appendEvent } from "@/lib/events/append-event";
import { presentIncident, type Incident, type IncidentRow } from "./incident";

type NewIncident = Pick<IncidentRow, "agentId" | "kind" | "title" | "summary" | "startedAt"> &
  Pick<Incident, "evidence">;

export async function insertIncident(write: WriteContext, incident: NewIncident): Promise<Incident> {
  const { agentId, kind, title, summary, startedAt, evidence } = incident;
  const [row] = await write.tx
    .insert(incidents)
    .values({ ...incident, id: newId(), status: "open", openedAt: write.now })
    .returning();
  await appendEvent(write, "incident.opened", agentId, {
    summary: [`${title}.`, summary, ...evidence.changes.map((change) => change.text)].join(" "),
    incidentId: row!.id,
    kind,
    startedAt: toIso(startedAt),
    ...evidence,
  });
  return presentIncident(row!);
}
