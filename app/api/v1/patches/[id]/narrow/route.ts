import { route } from "@/lib/http/route";
import { narrowingInput, narrowPatch } from "@/lib/patches/narrow-patch";
import { patchSchema } from "@/lib/patches/patch";

export const POST = route({
  summary: "Keep only some of a waiting patch's edits",
  access: "operate",
  body: narrowingInput,
  answer: patchSchema,
  handle: ({ context, id, body }) => narrowPatch(context, id, body.keep),
});
