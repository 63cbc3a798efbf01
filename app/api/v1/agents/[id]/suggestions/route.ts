import { requestSuggestion, suggestionInput } from "@/lib/proposers/request-suggestion";
import { route } from "@/lib/http/route";
import { queuedSchema } from "@/lib/jobs/get-job";

export const POST = route({
  summary: "Ask a model for a fix. It appears as a patch",
  access: "operate",
  body: suggestionInput,
  answer: queuedSchema,
  handle: async ({ context, id, body }) => ({ jobId: await requestSuggestion(context, id, body.subject) }),
});
