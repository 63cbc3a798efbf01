import { readCounters } from "@/lib/diagnose/diagnosis/read-counters";
import { scorecards } from "@/lib/diagnose/diagnosis/scorecards";
import { toolsOf } from "@/lib/diagnose/diagnosis/tools";
import type { Range } from "@/lib/platform/core/time";
import { workerQuery } from "@/lib/platform/core/workers";

export const toolReport = workerQuery("toolReport", async (db, agentId: string, range: Range) => {
  const tools = await toolsOf(db, agentId);
  return { hasSchemas: tools.length > 0, cards: scorecards(await readCounters(db, agentId, range), tools) };
});
