import { z } from "zod";
import { patchPath } from "@/lib/platform/core/paths";
import { publicUrl } from "@/lib/platform/core/public-url";
import { route } from "@/lib/http/route";
import { cautionsFor } from "@/lib/release/patches/cautions";
import { getPatch } from "@/lib/release/patches/find-patches";
import { patchSchema } from "@/lib/release/patches/patch";
import { rolloutSchema } from "@/lib/release/rollouts/rollout";

export const GET = route({
  summary: "Get where a patch stands, and the link at which an operator decides on it",
  access: "readConfig",
  answer: patchSchema
    .pick({
      id: true,
      agentId: true,
      title: true,
      status: true,
      closedReason: true,
      revertedAt: true,
      pullRequestUrl: true,
    })
    .extend({
      url: z.string(),
      version: z.int().nullable(),
      share: z.number().nullable(),
      verdict: rolloutSchema.shape.verdict,
      cautions: z.array(z.string()),
    }),
  async handle({ db, id }) {
    const patch = await getPatch(db, id);
    const { agentId, title, status, closedReason, revertedAt, pullRequestUrl, rollout } = patch;
    const trial = {
      version: rollout?.version ?? null,
      share: rollout?.share ?? null,
      verdict: rollout?.verdict ?? null,
    };
    return {
      id,
      agentId,
      title,
      status,
      closedReason,
      revertedAt,
      pullRequestUrl,
      ...trial,
      url: publicUrl() + patchPath(id),
      cautions: await cautionsFor(db, patch),
    };
  },
});
