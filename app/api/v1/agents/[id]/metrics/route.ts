import { getAgent } from "@/lib/agents/get-agent";
import { route } from "@/lib/http/route";
import { metricsQuery, resolveRange } from "@/lib/observe/metrics/agent-metrics";
import { scoredMetrics, scoredMetricsSchema } from "@/lib/observe/metrics/scored-metrics";

export const GET = route({
  summary: "Get an agent's success rate, latency and scores over a range",
  access: "read",
  scopedBy: "agent",
  query: metricsQuery,
  answer: scoredMetricsSchema,
  async handle({ db, id, query, now }) {
    return scoredMetrics(db, await getAgent(db, id), resolveRange(query, now), { version: query.version });
  },
});
