import { z } from "zod";
import { callerByLogin } from "@/lib/platform/access/find-caller";
import { startLogin } from "@/lib/platform/access/logins";
import { loginCookie } from "@/lib/http/cookie";
import { localPath } from "@/lib/http/local-path";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "Follow the sign-in link that the server printed",
  access: "public",
  query: z.object({ token: z.string().default(""), next: z.string().optional() }),
  answer: null,
  emptyAnswers: { 303: "On to the next page, or to the sign-in page if the link has expired" },
  async handle({ request, context, db, query, now }) {
    const caller = await callerByLogin(db, "link", query.token, now);
    if (!caller) return new Response(null, { status: 303, headers: { location: "/sign-in?expired=1" } });
    const cookie = loginCookie(request.headers, await startLogin(context.db, "cookie", caller.keyId, now));
    return new Response(null, {
      status: 303,
      headers: { location: localPath(query.next), "set-cookie": cookie },
    });
  },
});
