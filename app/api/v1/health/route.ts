import { z } from "zod";
import { route } from "@/lib/http/route";
import { countStuckWork } from "@/lib/platform/jobs/stuck-work";

export const GET = route({
  summary: "Check that the server and its database answer, and whether background work is stuck",
  access: "public",
  answer: z.object({
    status: z.enum(["ok", "degraded"]),
    itemsSetAside: z.int().describe("Items that failed in background work, and wait for another try"),
    stuckTasks: z.array(z.string()).describe("Background tasks that fail as a whole, or do not return"),
  }),
  async handle({ db }) {
    const work = await countStuckWork(db);
    const isDegraded = work.itemsSetAside > 0 || work.stuckTasks.length > 0;
    return { status: isDegraded ? ("degraded" as const) : ("ok" as const), ...work };
  },
});
