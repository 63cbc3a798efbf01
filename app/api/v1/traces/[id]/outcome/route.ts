import { route } from "@/lib/http/route";
import { setOutcome } from "@/lib/intake/set-outcome";
import { traceSummarySchema } from "@/lib/observe/traces/trace";
import { outcomeInput } from "@/lib/observe/traces/trace-input";

export const PUT = route({
  summary: "Set a run's outcome, which metrics and a running rollout follow",
  access: "send",
  body: outcomeInput,
  // An agent's key cannot read traces, so the answer holds no content.
  answer: traceSummarySchema.pick({ id: true, success: true, outcome: true }),
  async handle({ context, id, body }) {
    const { success, outcome } = await setOutcome(context, id, body);
    return { id, success, outcome };
  },
});
