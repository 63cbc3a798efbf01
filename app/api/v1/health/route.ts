import { z } from "zod";
import { hasAgents } from "@/lib/views/fleet-view";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "Check that the server and its database answer",
  access: "public",
  answer: z.object({ status: z.literal("ok") }),
  async handle({ db }) {
    await hasAgents(db);
    return { status: "ok" as const };
  },
});
