import { requestReview } from "@/lib/propose/suggestions/review-patch";
import { route } from "@/lib/http/route";
import { queuedSchema } from "@/lib/platform/jobs/get-job";

export const POST = route({
  summary: "Ask a model to review a patch. The review appears on the patch",
  access: "operate",
  scopedBy: "patch",
  answer: queuedSchema,
  handle: async ({ context, id }) => ({ jobId: await requestReview(context, id) }),
});
