import { route } from "@/lib/http/route";
import { outcomeResultSchema, setOutcome } from "@/lib/intake/set-outcome";
import { outcomeInput } from "@/lib/observe/traces/trace-input";

export const PUT = route({
  summary: "Set a run's outcome, which metrics and a running rollout follow",
  access: "send",
  scopedBy: "handler",
  body: outcomeInput,
  answer: outcomeResultSchema,
  handle: ({ context, id, body, caller }) => setOutcome(context, id, body, caller.role === "operator"),
});
