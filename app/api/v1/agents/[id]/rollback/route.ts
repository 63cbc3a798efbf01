import { route } from "@/lib/http/route";
import { rollBackAgent, rollbackInput } from "@/lib/release/rollouts/roll-back-agent";
import { rollbackSchema } from "@/lib/release/rollouts/rollback";

export const POST = route({
  summary: "End a running rollout, or point stable at an earlier version",
  access: "operate",
  scopedBy: "agent",
  body: rollbackInput,
  answer: rollbackSchema,
  handle: ({ context, id, body }) => rollBackAgent(context, id, body),
});
