import { z } from "zod";
import { requestIssue } from "@/lib/patches/deliver-patch";
import { route } from "@/lib/http/route";

export const POST = route({
  summary: "File a patch as an issue in the agent's repository",
  access: "operate",

  answer: z.object({}),
  async handle({ context, id }) {
    await requestIssue(context, id);
    return {};
  },
});
