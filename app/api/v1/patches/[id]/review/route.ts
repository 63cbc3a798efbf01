import { z } from "zod";
import { requestReview } from "@/lib/suggestions/review-patch";
import { route } from "@/lib/http/route";

export const POST = route({
  summary: "Ask a model to review a patch. The review appears on the patch",
  access: "operate",

  answer: z.object({}),
  async handle({ context, id }) {
    await requestReview(context, id);
    return {};
  },
});
