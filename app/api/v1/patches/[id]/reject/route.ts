import { reasonInput } from "@/lib/platform/core/text";
import { route } from "@/lib/http/route";
import { patchSchema } from "@/lib/release/patches/patch";
import { rejectPatch } from "@/lib/release/patches/reject-patch";

export const POST = route({
  summary: "Reject a patch",
  access: "operate",
  scopedBy: "patch",
  body: reasonInput,
  answer: patchSchema,
  handle: ({ context, id, body }) => rejectPatch(context, id, body.reason),
});
