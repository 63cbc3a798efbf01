import { reasonInput } from "@/lib/platform/core/text";
import { route } from "@/lib/http/route";
import { deferIncident } from "@/lib/diagnose/incidents/defer-incident";
import { incidentSchema } from "@/lib/diagnose/incidents/incident";

export const POST = route({
  summary: "Defer an incident",
  access: "operate",
  scopedBy: "incident",
  body: reasonInput,
  answer: incidentSchema,
  handle: ({ context, id, body }) => deferIncident(context, id, body.reason),
});
