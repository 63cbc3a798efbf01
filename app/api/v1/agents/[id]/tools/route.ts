import { z } from "zod";
import { getAgent } from "@/lib/agents/get-agent";
import { toolSpecSchema } from "@/lib/diagnose/checks/tool-spec";
import { newName } from "@/lib/platform/core/text";
import { readCounters } from "@/lib/diagnose/diagnosis/read-counters";
import { scorecards, scorecardSchema } from "@/lib/diagnose/diagnosis/scorecards";
import { registerTools, toolsInput, toolsOf } from "@/lib/diagnose/diagnosis/tools";
import { route } from "@/lib/http/route";
import { rangeQuery, resolveRange } from "@/lib/observe/metrics/agent-metrics";

export const GET = route({
  summary: "Get an agent's tool schemas, and a scorecard for each tool",
  access: "read",
  scopedBy: "agent",
  query: rangeQuery,
  isHeavy: true,
  answer: z.object({ tools: z.array(toolSpecSchema), scorecards: z.array(scorecardSchema) }),
  async handle({ db, id, query, now }) {
    const tools = await toolsOf(db, (await getAgent(db, id)).id);
    return { tools, scorecards: scorecards(await readCounters(db, id, resolveRange(query, now)), tools) };
  },
});

export const PUT = route({
  summary: "Replace an agent's tool schemas",
  access: "send",
  scopedBy: "agent",
  body: toolsInput,
  answer: z.object({}),
  async handle({ context, id, body }) {
    await registerTools(context, newName(id), body.tools);
    return {};
  },
});
