import { pageOf } from "@/lib/core/paging";
import { listSuites, suiteSchema } from "@/lib/evals/suites";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "List suites",
  access: "review",
  answer: pageOf(suiteSchema),
  handle: async ({ db }) => ({ items: await listSuites(db), nextCursor: null }),
});
