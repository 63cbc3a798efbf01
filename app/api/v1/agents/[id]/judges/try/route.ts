import { z } from "zod";
import { judgeDefinition } from "@/lib/diagnose/judges/judge";
import { route } from "@/lib/http/route";
import { previewSchema, tryJudge } from "@/lib/loop/judges/try-judge";

export const POST = route({
  summary: "Try a judge's definition on the ten latest runs. Nothing is stored",
  access: "operate",
  scopedBy: "agent",
  body: z.object({ definition: judgeDefinition }),
  answer: previewSchema,
  handle: ({ db, id, body }) => tryJudge(db, id, body.definition),
});
