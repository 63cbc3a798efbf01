import { pageOf } from "@/lib/core/paging";
import { route } from "@/lib/http/route";
import { incidentQuery, listIncidents } from "@/lib/incidents/find-incidents";
import { incidentSchema } from "@/lib/incidents/incident";

export const GET = route({
  summary: "List incidents",
  access: "read",
  query: incidentQuery,
  answer: pageOf(incidentSchema),
  handle: ({ db, query }) => listIncidents(db, query),
});
