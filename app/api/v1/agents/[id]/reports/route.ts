import { z } from "zod";
import { route } from "@/lib/http/route";
import { confirmByReport, reportInput } from "@/lib/release/rollbacks/confirm-rollback";

export const POST = route({
  summary: "Report which version an agent runs, which confirms a rollback",
  access: "send",
  body: reportInput,
  answer: z.object({}),
  async handle({ context, id, body }) {
    await confirmByReport(context, id, body);
    return {};
  },
});
