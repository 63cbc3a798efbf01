import { pageOf } from "@/lib/platform/core/paging";
import { listSuites, suiteSchema } from "@/lib/evaluate/suites";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "List suites",
  access: "review",
  answer: pageOf(suiteSchema),
  handle: async ({ db }) => ({ items: await listSuites(db), nextCursor: null }),
});
