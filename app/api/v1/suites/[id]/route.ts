import { z } from "zod";
import { newName } from "@/lib/platform/core/text";
import { caseSchema } from "@/lib/evaluate/case";
import { replaceSuite, suiteInput } from "@/lib/evaluate/edit-suite";
import { getCases } from "@/lib/evaluate/suites";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "Get a suite's cases",
  access: "review",
  isHeavy: true,
  answer: z.object({ cases: z.array(caseSchema) }),
  handle: async ({ db, id }) => ({ cases: await getCases(db, id) }),
});

export const PUT = route({
  summary: "Keep a suite on the server, in the place of any of that name",
  access: "evaluate",
  scopedBy: "handler",
  body: suiteInput,
  isBulk: true,
  answer: z.object({}),
  async handle({ context, id, body }) {
    await replaceSuite(context, newName(id), body.cases, body.agents);
    return {};
  },
});
