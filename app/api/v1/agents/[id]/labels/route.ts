import { route } from "@/lib/http/route";
import { labelInput, labelRun } from "@/lib/intake/review/label-run";
import { drawQuery, drawSchema, nextRun } from "@/lib/intake/review/next-run";
import { progressSchema } from "@/lib/intake/review/review";

export const GET = route({
  summary: "Draw a recent run that has no label",
  access: "read",
  scopedBy: "agent",
  query: drawQuery,
  isHeavy: true,
  answer: drawSchema,
  handle: ({ db, id, query }) => nextRun(db, { agentId: id }, query),
});

export const POST = route({
  summary: "Label a drawn run as a pass or a fail",
  access: "operate",
  scopedBy: "agent",
  body: labelInput,
  answer: progressSchema,
  handle: ({ context, id, body }) => labelRun(context, { agentId: id }, body),
});
