import { z } from "zod";
import { requiredText } from "@/lib/platform/core/text";
import { route } from "@/lib/http/route";
import { approvePatch } from "@/lib/release/rollouts/approve-patch";
import { DEFAULT_SHARE, patchSchema, share } from "@/lib/release/patches/patch";

export const POST = route({
  summary: "Approve a patch, which starts its rollout",
  access: "operate",
  scopedBy: "patch",
  body: z.object({
    share: share.default(DEFAULT_SHARE),
    prove: z
      .boolean()
      .nullish()
      .describe(
        "Go on until the patch is shown to be better, or that is ruled out. By default, when it aims at a problem",
      ),
    overrideReason: requiredText(2000).nullish().describe("Why to go on without a required gate"),
  }),
  answer: patchSchema,
  handle: ({ context, id, body }) => approvePatch(context, id, body.share, body),
});
