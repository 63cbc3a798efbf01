import { parseCookie, stringifySetCookie } from "cookie";
import { LOGIN_LIFETIME } from "@/lib/platform/access/logins";

/** Browsers share cookies between ports, and two Ratchets on one host must not sign each other out. */
function cookieName(headers: Headers): string {
  const port = /:(\d+)$/.exec(headers.get("host") ?? "")?.[1];
  return port ? `ratchet_${port}` : "ratchet";
}

export function readLoginCookie(headers: Headers): string | undefined {
  return parseCookie(headers.get("cookie") ?? "")[cookieName(headers)] || undefined;
}

/** The Set-Cookie value that signs a browser in or, with null, out. */
export function loginCookie(headers: Headers, token: string | null): string {
  return stringifySetCookie({
    name: cookieName(headers),
    value: token ?? "",
    path: "/",
    maxAge: token === null ? 0 : LOGIN_LIFETIME.cookie / 1000,
    httpOnly: true,
    sameSite: "lax",
    secure: headers.get("x-forwarded-proto") === "https",
  });
}
