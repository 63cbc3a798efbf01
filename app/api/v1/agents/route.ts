import { pageOf, pageQuery } from "@/lib/platform/core/paging";
import { agentOverviewSchema, listAgents } from "@/lib/views/agent-overview";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "List agents",
  access: "read",
  query: pageQuery,
  isHeavy: true,
  answer: pageOf(agentOverviewSchema),
  handle: ({ db, query, now }) => listAgents(db, query, now),
});
