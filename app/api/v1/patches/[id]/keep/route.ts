import { reasonInput } from "@/lib/platform/core/text";
import { route } from "@/lib/http/route";
import { patchSchema } from "@/lib/release/patches/patch";
import { keepPatch } from "@/lib/release/rollouts/keep-patch";

export const POST = route({
  summary: "Keep a patch on trial, ahead of the guard",
  access: "operate",
  scopedBy: "patch",
  body: reasonInput,
  answer: patchSchema,
  handle: ({ context, id, body }) => keepPatch(context, id, body.reason),
});
