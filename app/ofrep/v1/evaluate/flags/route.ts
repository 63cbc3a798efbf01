import { z } from "zod";
import { fingerprint } from "@/lib/agents/configs/change";
import { evaluateFlags, evaluationInput, flagSchema } from "@/lib/agents/configs/flags";
import { withEtag } from "@/lib/http/etag";
import { ofrepError } from "@/lib/http/ofrep";
import { route } from "@/lib/http/route";
import { stringifyJson } from "@/lib/platform/core/json";

export const POST = route({
  summary: "Evaluate every agent's config as an OpenFeature flag. Honours If-None-Match",
  access: "readConfig",
  scopedBy: "handler",
  body: evaluationInput,
  answer: z.object({ flags: z.array(flagSchema) }),
  restate: ofrepError,
  emptyAnswers: { 304: "Unchanged since the ETag in If-None-Match" },
  async handle({ request, db, body }) {
    const flags = await evaluateFlags(db, body.context?.targetingKey);
    return withEtag(request, `"${fingerprint({ flags })}"`, async () =>
      Buffer.from(stringifyJson({ flags })),
    );
  },
});
