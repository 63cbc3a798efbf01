import { reasonInput } from "@/lib/core/text";
import { route } from "@/lib/http/route";
import { patchSchema } from "@/lib/patches/patch";
import { keepPatch } from "@/lib/patches/keep-patch";

export const POST = route({
  summary: "Keep a patch on trial, ahead of the guard",
  access: "operate",
  body: reasonInput,
  answer: patchSchema,
  handle: ({ context, id, body }) => keepPatch(context, id, body.reason),
});
