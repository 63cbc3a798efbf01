import { getAgent } from "@/lib/agents/get-agent";
import { agentOverview, agentOverviewSchema } from "@/lib/views/agent-overview";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "Get an agent",
  access: "read",
  scopedBy: "agent",
  answer: agentOverviewSchema,
  handle: async ({ db, id, now }) => agentOverview(db, await getAgent(db, id), now),
});
