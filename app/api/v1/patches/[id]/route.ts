import { route } from "@/lib/http/route";
import { getPatch } from "@/lib/release/patches/find-patches";
import { patchSchema } from "@/lib/release/patches/patch";

export const GET = route({
  summary: "Get a patch and its rollout",
  access: "review",
  answer: patchSchema,
  handle: ({ db, id }) => getPatch(db, id),
});
