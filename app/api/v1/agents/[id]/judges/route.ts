import { listJudges } from "@/lib/diagnose/judges/find-judges";
import { judgeInput, judgeSchema } from "@/lib/diagnose/judges/judge";
import { route } from "@/lib/http/route";
import { addJudge } from "@/lib/loop/judges/edit-judges";
import { pageOf } from "@/lib/platform/core/paging";

export const GET = route({
  summary: "List an agent's judges, with their spend",
  access: "review",
  scopedBy: "agent",
  answer: pageOf(judgeSchema),
  handle: async ({ db, id, now }) => ({ items: await listJudges(db, id, now), nextCursor: null }),
});

export const POST = route({
  summary: "Add a judge. It is off unless `enabled` is set",
  access: "operate",
  scopedBy: "agent",
  body: judgeInput,
  answer: judgeSchema,
  handle: ({ context, id, body }) => addJudge(context, id, body),
});
