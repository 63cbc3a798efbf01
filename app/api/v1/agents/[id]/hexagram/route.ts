import { getAgent } from "@/lib/agents/get-agent";
import { agentHexagram } from "@/lib/diagnose/hexagram/agent-hexagram";
import { hexagramSchema } from "@/lib/diagnose/hexagram/hexagram";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "Get an agent's current state",
  access: "read",
  scopedBy: "agent",
  answer: hexagramSchema,
  handle: async ({ db, id }) => agentHexagram(db, await getAgent(db, id)),
});
