import { z } from "zod";
import { route } from "@/lib/http/route";
import { enableDestination } from "@/lib/platform/notify/switch-destination";

export const POST = route({
  summary: "Send to a disabled destination again",
  access: "operate",
  scopedBy: "destination",
  answer: z.object({}),
  async handle({ context, id }) {
    await enableDestination(context, id);
    return {};
  },
});
