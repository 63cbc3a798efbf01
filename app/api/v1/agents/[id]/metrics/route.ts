import { getAgent } from "@/lib/agents/get-agent";
import { route } from "@/lib/http/route";
import { agentMetrics, metricsQuery, metricsSchema, resolveRange } from "@/lib/observe/metrics/agent-metrics";

export const GET = route({
  summary: "Get an agent's success rate and latency over a range",
  access: "read",
  query: metricsQuery,
  answer: metricsSchema,
  async handle({ db, id, query, now }) {
    await getAgent(db, id);
    return agentMetrics(db, id, resolveRange(query, now), { version: query.version });
  },
});
