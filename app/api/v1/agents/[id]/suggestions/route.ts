import { requestSuggestion, suggestionInput } from "@/lib/propose/suggestions/request-suggestion";
import { route } from "@/lib/http/route";
import { queuedSchema } from "@/lib/platform/jobs/get-job";

export const POST = route({
  summary: "Ask a model for a fix. It appears as a patch",
  access: "operate",
  scopedBy: "agent",
  body: suggestionInput,
  answer: queuedSchema,
  handle: async ({ context, id, body }) => ({ jobId: await requestSuggestion(context, id, body.subject) }),
});
