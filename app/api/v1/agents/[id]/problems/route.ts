import { getAgent } from "@/lib/agents/get-agent";
import { pageOf } from "@/lib/platform/core/paging";
import { route } from "@/lib/http/route";
import { rangeQuery, resolveRange } from "@/lib/observe/metrics/agent-metrics";
import { listProblems, trackedProblemSchema } from "@/lib/release/fixes/track-problems";

export const GET = route({
  summary: "List what to fix first",
  access: "read",
  scopedBy: "agent",
  query: rangeQuery,
  answer: pageOf(trackedProblemSchema),
  async handle({ db, id, query, now }) {
    return {
      items: await listProblems(db, await getAgent(db, id), resolveRange(query, now), now),
      nextCursor: null,
    };
  },
});
