import { z } from "zod";
import { publicUrl } from "@/lib/platform/core/public-url";
import { route } from "@/lib/http/route";
import { testDestination } from "@/lib/platform/notify/test-destination";

export const POST = route({
  summary: "Send a destination a test message",
  access: "operate",
  scopedBy: "destination",
  answer: z.object({ error: z.string().nullable() }),
  handle: ({ db, id, now }) => testDestination(db, id, publicUrl(), now),
});
