import { route } from "@/lib/http/route";
import { labelInput, labelRun } from "@/lib/intake/review/label-run";
import { drawQuery, drawSchema, nextRun } from "@/lib/intake/review/next-run";
import { progressSchema } from "@/lib/intake/review/review";

export const GET = route({
  summary: "Draw a run from the patch's rollout at random, with its arm hidden",
  access: "read",
  query: drawQuery,
  isHeavy: true,
  answer: drawSchema,
  handle: ({ db, id, query }) => nextRun(db, { patchId: id }, query),
});

export const POST = route({
  summary: "Label a run that was drawn from the rollout. The guard counts it as an audit",
  access: "operate",
  scopedBy: "patch",
  body: labelInput,
  answer: progressSchema,
  handle: ({ context, id, body }) => labelRun(context, { patchId: id }, body),
});
