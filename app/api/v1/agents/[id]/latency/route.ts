import { getAgent } from "@/lib/agents/get-agent";
import { latencyReport, latencyReportSchema } from "@/lib/diagnose/diagnosis/latency-report";
import { route } from "@/lib/http/route";
import { metricsQuery, resolveRange } from "@/lib/observe/metrics/agent-metrics";

export const GET = route({
  summary: "Get where an agent's time goes, its budget and its bottlenecks",
  access: "read",
  scopedBy: "agent",
  query: metricsQuery,
  answer: latencyReportSchema,
  handle: async ({ db, id, query, now }) =>
    latencyReport(db, await getAgent(db, id), resolveRange(query, now), query.version),
});
