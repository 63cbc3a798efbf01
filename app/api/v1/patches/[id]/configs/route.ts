import { route } from "@/lib/http/route";
import { patchConfigs, patchConfigsSchema } from "@/lib/release/patches/patch-configs";

export const GET = route({
  summary: "Get a patch's base config, and that config with the patch applied",
  access: "review",
  answer: patchConfigsSchema,
  handle: ({ db, id }) => patchConfigs(db, id),
});
