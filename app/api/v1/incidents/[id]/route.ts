import { route } from "@/lib/http/route";
import { getIncident } from "@/lib/diagnose/incidents/find-incidents";
import { incidentSchema } from "@/lib/diagnose/incidents/incident";

export const GET = route({
  summary: "Get an incident",
  access: "read",
  answer: incidentSchema,
  handle: ({ db, id }) => getIncident(db, id),
});
