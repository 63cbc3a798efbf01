import { pageOf } from "@/lib/platform/core/paging";
import { route } from "@/lib/http/route";
import { incidentQuery, listIncidents } from "@/lib/diagnose/incidents/find-incidents";
import { incidentSchema } from "@/lib/diagnose/incidents/incident";
import { incidentInput, openIncident } from "@/lib/diagnose/incidents/open-incident";

export const GET = route({
  summary: "List incidents",
  access: "read",
  query: incidentQuery,
  answer: pageOf(incidentSchema),
  handle: ({ db, query }) => listIncidents(db, query),
});

export const POST = route({
  summary: "Open an incident by hand",
  access: "operate",
  scopedBy: "handler",
  body: incidentInput,
  answer: incidentSchema,
  handle: ({ context, body }) => openIncident(context, body),
});
