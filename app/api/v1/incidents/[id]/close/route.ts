import { route } from "@/lib/http/route";
import { closeIncident, closingInput } from "@/lib/diagnose/incidents/close-incident";
import { incidentSchema } from "@/lib/diagnose/incidents/incident";

export const POST = route({
  summary: "Close an incident with its root cause, or give a closed one its cause",
  access: "operate",
  scopedBy: "incident",
  body: closingInput,
  answer: incidentSchema,
  handle: ({ context, id, body }) => closeIncident(context, id, body.rootCause),
});
