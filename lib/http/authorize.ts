import type { Reader } from "@/db";
import { callerByKey, callerByLogin } from "@/lib/platform/access/find-caller";
import { callerByPersonLogin } from "@/lib/platform/access/people/person-logins";
import { explainDenial, may, type Caller, type Permission } from "@/lib/platform/access/roles";
import { Refusal } from "@/lib/platform/core/errors";
import { publicOrigin } from "@/lib/platform/core/public-url";
import { readLoginCookie } from "./cookie";

/** A person's role and agents are those that they have for `permission`. */
export async function identify(
  db: Reader,
  headers: Headers,
  permission: Permission,
  now: number,
): Promise<Caller | null> {
  const authorization = headers.get("authorization");
  const key = /^bearer\s+(.+)$/i.exec(authorization ?? "")?.[1] ?? headers.get("x-api-key");
  if (key) return callerByKey(db, key, now);
  const token = readLoginCookie(headers);
  if (!token) return null;
  return (await callerByLogin(db, "cookie", token, now)) ?? callerByPersonLogin(db, token, permission, now);
}

export async function authorize(
  db: Reader,
  headers: Headers,
  permission: Permission,
  now: number,
): Promise<Caller> {
  const caller = await identify(db, headers, permission, now);
  if (!caller) {
    throw new Refusal(
      "unauthenticated",
      headers.has("authorization") || headers.has("x-api-key")
        ? "The key is not valid. It may have expired, or been revoked."
        : 'Send a key in the header "Authorization: Bearer <key>", or sign in.',
    );
  }
  if (!may(caller, permission)) throw new Refusal("forbidden", explainDenial(caller, permission));
  return caller;
}

/** SameSite alone would let another port of this host, or a sibling domain, write with the cookie. */
export function refuseCrossOrigin({ method, headers }: Request): void {
  if (method === "GET" || method === "HEAD") return;
  const [site, origin] = [headers.get("sec-fetch-site"), headers.get("origin")];
  const host = headers.get("x-forwarded-host") ?? headers.get("host");
  // Browsers send Sec-Fetch-Site only over HTTPS and to loopback, and a proxy may replace Host.
  const isOwn = site
    ? site === "same-origin" || site === "none"
    : !origin || URL.parse(origin)?.host === host || origin === publicOrigin();
  if (isOwn) return;
  const fix = site
    ? ""
    : " If Ratchet is behind a proxy, set RATCHET_PUBLIC_URL to the address in the browser, and restart it.";
  throw new Refusal("forbidden", `A page on another origin cannot write to Ratchet.${fix}`);
}
