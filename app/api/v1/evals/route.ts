import { z } from "zod";
import { pageOf } from "@/lib/platform/core/paging";
import { evalQuery, evalSchema, listEvals } from "@/lib/evaluate/evals";
import { evalInput, recordEval } from "@/lib/evaluate/record-eval";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "List evals",
  access: "review",
  query: evalQuery,
  answer: pageOf(evalSchema),
  handle: ({ db, query }) => listEvals(db, query),
});

export const POST = route({
  summary: "Report an eval's results",
  access: "evaluate",
  scopedBy: "handler",
  body: evalInput,
  isBulk: true,
  answer: z.object({ id: z.string() }),
  handle: async ({ context, body }) => ({ id: await recordEval(context, body) }),
});
