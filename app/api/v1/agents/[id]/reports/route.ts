import { z } from "zod";
import { route } from "@/lib/http/route";
import { reportInput, reportVersion } from "@/lib/release/rollouts/report-version";

export const POST = route({
  summary: "Report which version an agent runs, which confirms a rollback",
  access: "send",
  scopedBy: "agent",
  body: reportInput,
  isMerged: true,
  answer: z.object({}),
  async handle({ context, id, body }) {
    await reportVersion(context, id, body);
    return {};
  },
});
