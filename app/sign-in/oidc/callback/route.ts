import { z } from "zod";
import { loginCookie } from "@/lib/http/cookie";
import { route } from "@/lib/http/route";
import { readAttempt, seeOther, signInStep, spentAttemptCookie } from "@/lib/http/sign-in";
import { startPersonLogin } from "@/lib/platform/access/people/person-logins";
import { finishAttempt } from "@/lib/platform/access/people/provider";
import { Refusal } from "@/lib/platform/core/errors";

export const GET = route({
  summary: "Take the OpenID Connect provider's answer",
  access: "public",
  query: z.object({ state: z.string().default("") }),
  answer: null,
  emptyAnswers: { 303: "On to the next page, or to the sign-in page with the reason why not" },
  async handle({ request: { headers, url }, context, query }) {
    const attempt = readAttempt(headers, query.state);
    const response = await signInStep(headers, attempt?.next, async (settings, next) => {
      if (!attempt)
        throw new Refusal("invalid", "That sign-in has expired, or began in another browser. Try again.");
      const person = await finishAttempt(settings, attempt, new URL(url).search);
      const token = await startPersonLogin(context, settings, person);
      return seeOther(next, loginCookie(headers, token, "person"));
    });
    response.headers.append("set-cookie", spentAttemptCookie(headers, query.state));
    return response;
  },
});
