import { route } from "@/lib/http/route";
import { eraseRuns, erasureInput, erasureSchema } from "@/lib/loop/erasure/erase";

export const POST = route({
  summary: "Erase a user's or a session's runs, and all text taken from them",
  access: "operate",
  scopedBy: "handler",
  body: erasureInput,
  isHeavy: true,
  answer: erasureSchema,
  handle: ({ context, body }) => eraseRuns(context, body),
});
