import { z } from "zod";
import { getAgent } from "@/lib/agents/get-agent";
import { agentHexagram } from "@/lib/diagnose/hexagram/agent-hexagram";
import { hexagramSchema } from "@/lib/diagnose/hexagram/hexagram";
import { route } from "@/lib/http/route";
import { agentMetrics, resolveRange } from "@/lib/observe/metrics/agent-metrics";
import { figuresSchema } from "@/lib/observe/metrics/tally";
import { listProblems, trackedProblemSchema } from "@/lib/release/fixes/track-problems";

export const GET = route({
  summary: "Get an agent's last day in brief, as the agent itself may read it",
  access: "readHealth",
  scopedBy: "agent",
  isHeavy: true,
  answer: figuresSchema
    .omit({ cost: true, tokens: true })
    .extend({ hexagram: hexagramSchema, problems: z.array(trackedProblemSchema) }),
  async handle({ db, id, now }) {
    const [agent, range] = [await getAgent(db, id), resolveRange({}, now)];
    const { runs, failures, successRate, latency } = await agentMetrics(db, id, range, { points: 1 });
    const problems = (await listProblems(db, agent, range, now)).slice(0, 10);
    return { runs, failures, successRate, latency, hexagram: await agentHexagram(db, agent), problems };
  },
});
