import { getAgent } from "@/lib/agents/get-agent";
import { eraseAgent, erasureSchema } from "@/lib/loop/erasure/erase";
import { agentOverview, agentOverviewSchema } from "@/lib/views/agent-overview";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "Get an agent",
  access: "read",
  scopedBy: "agent",
  answer: agentOverviewSchema,
  handle: async ({ db, id, now }) => agentOverview(db, await getAgent(db, id), now),
});

export const DELETE = route({
  summary: "Delete an agent, with all that it has but its events",
  access: "operate",
  scopedBy: "agent",
  isHeavy: true,
  answer: erasureSchema,
  handle: ({ context, id }) => eraseAgent(context, id),
});
