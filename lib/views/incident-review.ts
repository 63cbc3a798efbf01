import type { Reader } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import { MINUTE } from "@/lib/platform/core/time";
import { workerQuery } from "@/lib/platform/core/workers";
import type { Event } from "@/lib/platform/events/event";
import { listEvents } from "@/lib/platform/events/list-events";
import { getIncident } from "@/lib/diagnose/incidents/find-incidents";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import { similarIncidents, type Precedent } from "./similar-incidents";
import { patchesInRange, type PatchSummary } from "@/lib/release/patches/find-patches";
import { tracesById } from "@/lib/observe/traces/get-trace";
import type { TraceSummary } from "@/lib/observe/traces/trace";
import { agentTimeline, type Timeline } from "./agent-timeline";

export interface IncidentReview {
  incident: Incident;
  timeline: Timeline;
  patches: PatchSummary[];
  precedents: Precedent[];
  traces: TraceSummary[];
  events: Event[];
}

async function readIncidentReview(db: Reader, id: string, now: number): Promise<IncidentReview> {
  const incident = await getIncident(db, id);
  const during = {
    from: Date.parse(incident.startedAt),
    to: (incident.closedAt ? Date.parse(incident.closedAt) : now) + 1,
  };
  const margin = Math.max(during.to - during.from, 15 * MINUTE);
  const around = { from: during.from - 2 * margin, to: Math.min(during.to + margin, now + 1) };
  return {
    incident,
    timeline: await agentTimeline(db, await getAgent(db, incident.agentId), around),
    patches: await patchesInRange(db, incident.agentId, during),
    precedents: await similarIncidents(db, incident),
    traces: await tracesById(db, incident.evidence.traceIds),
    events: (await listEvents(db, { incidentId: id, limit: 50 })).items,
  };
}

export const incidentReview = workerQuery("incidentReview", readIncidentReview);
