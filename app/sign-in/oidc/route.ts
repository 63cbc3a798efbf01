import { z } from "zod";
import { route } from "@/lib/http/route";
import { attemptCookie, seeOther, signInStep } from "@/lib/http/sign-in";
import { startAttempt } from "@/lib/platform/access/people/provider";

export const GET = route({
  summary: "Start signing in through the OpenID Connect provider",
  access: "public",
  query: z.object({
    next: z.string().optional(),
    again: z.string().optional().describe("Has the provider ask who it is, even if it knows"),
  }),
  answer: null,
  emptyAnswers: { 303: "On to the provider, or to the sign-in page with the reason why not" },
  handle: ({ request: { headers }, query }) =>
    signInStep(headers, query.next, async (settings, next) => {
      const { url, attempt } = await startAttempt(settings, { asksAgain: query.again !== undefined });
      return seeOther(url.href, attemptCookie(headers, attempt, next));
    }),
});
