import { getAgent } from "@/lib/agents/get-agent";
import { pageOf } from "@/lib/core/paging";
import { problemSchema } from "@/lib/diagnosis/recurring-problems";
import { rankedProblems } from "@/lib/fleet/ranked-problems";
import { route } from "@/lib/http/route";
import { rangeQuery, resolveRange } from "@/lib/metrics/agent-metrics";

export const GET = route({
  summary: "List what to fix first",
  access: "read",
  query: rangeQuery,
  answer: pageOf(problemSchema),
  async handle({ db, id, query, now }) {
    return {
      items: await rankedProblems(db, await getAgent(db, id), resolveRange(query, now), now),
      nextCursor: null,
    };
  },
});
