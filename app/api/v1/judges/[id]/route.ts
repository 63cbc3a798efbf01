import { z } from "zod";
import { getJudge } from "@/lib/diagnose/judges/find-judges";
import { judgeChange, judgeSchema } from "@/lib/diagnose/judges/judge";
import { route } from "@/lib/http/route";
import { changeJudge, removeJudge } from "@/lib/loop/judges/edit-judges";

export const GET = route({
  summary: "Read a judge",
  access: "review",
  answer: judgeSchema,
  handle: ({ db, id, now }) => getJudge(db, id, now),
});

export const PATCH = route({
  summary: "Change a judge. A new definition starts a new series of scores",
  access: "operate",
  scopedBy: "judge",
  body: judgeChange,
  answer: judgeSchema,
  handle: ({ context, id, body }) => changeJudge(context, id, body),
});

export const DELETE = route({
  summary: "Delete a judge. Its scores stay, and no longer count",
  access: "operate",
  scopedBy: "judge",
  answer: z.object({}),
  handle: ({ context, id }) => removeJudge(context, id),
});
