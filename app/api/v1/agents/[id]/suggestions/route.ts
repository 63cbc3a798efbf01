import { z } from "zod";
import { requestSuggestion, suggestionInput } from "@/lib/proposers/request-suggestion";
import { route } from "@/lib/http/route";

export const POST = route({
  summary: "Ask a model for a fix. It appears as a patch",
  access: "operate",
  body: suggestionInput,
  answer: z.object({}),
  async handle({ context, id, body }) {
    await requestSuggestion(context, id, body.subject);
    return {};
  },
});
