import { z } from "zod";
import { route } from "@/lib/http/route";
import { removeDestination } from "@/lib/platform/notify/remove-destination";

export const DELETE = route({
  summary: "Remove a destination, and what waits for it",
  access: "operate",
  scopedBy: "destination",
  answer: z.object({}),
  async handle({ context, id }) {
    await removeDestination(context, id);
    return {};
  },
});
