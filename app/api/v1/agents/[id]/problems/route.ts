import { getAgent } from "@/lib/agents/get-agent";
import { pageOf } from "@/lib/platform/core/paging";
import { problemSchema } from "@/lib/diagnose/diagnosis/recurring-problems";
import { rankedProblems } from "@/lib/diagnose/diagnosis/ranked-problems";
import { route } from "@/lib/http/route";
import { rangeQuery, resolveRange } from "@/lib/observe/metrics/agent-metrics";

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
