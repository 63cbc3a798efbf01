import { z } from "zod";
import { callerByKey } from "@/lib/platform/access/find-caller";
import { endLogin, startLogin } from "@/lib/platform/access/logins";
import { may } from "@/lib/platform/access/roles";
import { limitSignIn } from "@/lib/platform/access/sign-in-limit";
import { Refusal } from "@/lib/platform/core/errors";
import { loginCookie, readLoginCookie } from "@/lib/http/cookie";
import { route } from "@/lib/http/route";

export const POST = route({
  summary: "Sign a browser in with a viewer or operator key",
  access: "public",
  body: z.object({ key: z.string().trim().max(1000) }),
  answer: z.object({}),
  async handle({ request, context, db, body, now }) {
    const caller = await limitSignIn(now, () => callerByKey(db, body.key, now));
    if (!caller)
      throw new Refusal("unauthenticated", "That key is not valid. It may have expired, or been revoked.");
    if (!may(caller, "read"))
      throw new Refusal("forbidden", "This key cannot sign in. Use a viewer or operator key.");
    const token = await startLogin(context.db, "cookie", caller.keyId, now);
    return Response.json({}, { headers: { "set-cookie": loginCookie(request.headers, token) } });
  },
});

export const DELETE = route({
  summary: "Sign a browser out",
  access: "public",
  answer: z.object({}),
  async handle({ request, context }) {
    const token = readLoginCookie(request.headers);
    if (token) await endLogin(context.db, token);
    return Response.json({}, { headers: { "set-cookie": loginCookie(request.headers, null) } });
  },
});
