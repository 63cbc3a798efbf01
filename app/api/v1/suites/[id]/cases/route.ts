import { z } from "zod";
import { clientId, newName } from "@/lib/platform/core/text";
import { caseSchema } from "@/lib/evaluate/case";
import { addCaseFromTrace, newCaseInput, removeCase } from "@/lib/evaluate/edit-suite";
import { route } from "@/lib/http/route";

export const POST = route({
  summary: "Turn a trace into a case",
  access: "operate",
  scopedBy: "handler",
  body: newCaseInput,
  answer: caseSchema,
  handle: ({ context, id, body }) => addCaseFromTrace(context, newName(id), body),
});

export const DELETE = route({
  summary: "Remove a case",
  access: "operate",
  scopedBy: "handler",
  query: z.object({ caseId: clientId }),
  answer: z.object({}),
  async handle({ context, id, query }) {
    await removeCase(context, id, query.caseId);
    return {};
  },
});
