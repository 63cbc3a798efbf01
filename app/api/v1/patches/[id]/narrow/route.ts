import { route } from "@/lib/http/route";
import { narrowingInput, narrowPatch } from "@/lib/release/patches/narrow-patch";
import { patchSchema } from "@/lib/release/patches/patch";

export const POST = route({
  summary: "Keep only some of a waiting patch's edits",
  access: "operate",
  scopedBy: "patch",
  body: narrowingInput,
  isHeavy: true,
  answer: patchSchema,
  handle: ({ context, id, body }) => narrowPatch(context, id, body.keep),
});
