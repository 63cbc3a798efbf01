import { z } from "zod";
import { route } from "@/lib/http/route";
import { reportStarts, startsInput } from "@/lib/release/rollouts/report-starts";

export const POST = route({
  summary: "Tell which runs are under way, so that a rollout counts those that never report",
  access: "send",
  scopedBy: "agent",
  body: startsInput,
  answer: z.object({}),
  async handle({ context, id, body }) {
    await reportStarts(context, id, body);
    return {};
  },
});
