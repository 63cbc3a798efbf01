import { z } from "zod";
import { getAgent } from "@/lib/agents/get-agent";
import { route } from "@/lib/http/route";
import { openTrigger, triggerSchema } from "@/lib/propose/open-trigger";

export const GET = route({
  summary: "Get the trigger that a strategy of your own may answer with a patch",
  access: "send",
  scopedBy: "agent",
  answer: z.object({ trigger: triggerSchema.nullable() }),
  handle: async ({ db, id, now }) => ({ trigger: await openTrigger(db, await getAgent(db, id), now) }),
});
