import { getAgent } from "@/lib/agents/get-agent";
import { listVersions, versionSchema } from "@/lib/agents/configs/versions";
import { pageOf, pageQuery } from "@/lib/platform/core/paging";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "List an agent's versions",
  access: "read",
  scopedBy: "agent",
  query: pageQuery,
  isHeavy: true,
  answer: pageOf(versionSchema),
  handle: async ({ db, id, query }) => listVersions(db, (await getAgent(db, id)).id, query),
});
