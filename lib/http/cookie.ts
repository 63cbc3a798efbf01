import { parseCookie, stringifySetCookie } from "cookie";
import { LOGIN_LIFETIME } from "@/lib/platform/access/logins";
import { publicOrigin } from "@/lib/platform/core/public-url";

/** Browsers share cookies between ports, and two Ratchets on one host must not sign each other out. */
function cookieName(headers: Headers): string {
  const port = /:(\d+)$/.exec(headers.get("host") ?? "")?.[1];
  return port ? `ratchet_${port}` : "ratchet";
}

export function readLoginCookie(headers: Headers): string | undefined {
  return parseCookie(headers.get("cookie") ?? "")[cookieName(headers)] || undefined;
}

/** Origin is the browser's own word. A link has none, and a proxy need not say which scheme it was asked in. */
function isHttps(headers: Headers): boolean {
  const origin = URL.parse(headers.get("origin") ?? "");
  if (origin) return origin.protocol === "https:";
  return [headers.get("x-forwarded-proto"), publicOrigin()].some((value) => value?.startsWith("https"));
}

/** The Set-Cookie value that signs a browser in or, with null, out. */
export function loginCookie(
  headers: Headers,
  token: string | null,
  kind: "cookie" | "person" = "cookie",
): string {
  return stringifySetCookie({
    name: cookieName(headers),
    value: token ?? "",
    path: "/",
    maxAge: token === null ? 0 : LOGIN_LIFETIME[kind] / 1000,
    httpOnly: true,
    sameSite: "lax",
    secure: isHttps(headers),
  });
}

/** A cookie that only the sign-in page and its routes get. */
export function signInCookie(headers: Headers, name: string, value: string, lifetime: number): string {
  return stringifySetCookie({
    name: `${cookieName(headers)}_${name}`,
    value,
    path: "/sign-in",
    maxAge: lifetime / 1000,
    httpOnly: true,
    sameSite: "lax",
    secure: isHttps(headers),
  });
}

export function readSignInCookie(headers: Headers, name: string): string | undefined {
  return parseCookie(headers.get("cookie") ?? "")[`${cookieName(headers)}_${name}`];
}
