import { reasonInput } from "@/lib/core/text";
import { route } from "@/lib/http/route";
import { closeIncident } from "@/lib/incidents/close-incident";
import { incidentSchema } from "@/lib/incidents/incident";

export const POST = route({
  summary: "Close an incident, and take the agent's present behaviour as normal",
  access: "operate",
  body: reasonInput,
  answer: incidentSchema,
  handle: ({ context, id, body }) => closeIncident(context, id, body.reason),
});
