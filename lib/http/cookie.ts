import { LOGIN_LIFETIME } from "@/lib/platform/access/logins";

/** Browsers share cookies between ports, and two Ratchets on one host must not sign each other out. */
function cookieName(headers: Headers): string {
  const port = /:(\d+)$/.exec(headers.get("host") ?? "")?.[1];
  return port ? `ratchet_${port}` : "ratchet";
}

export function readLoginCookie(headers: Headers): string | undefined {
  return new RegExp(`(?:^|;\\s*)${cookieName(headers)}=(\\w+)`).exec(headers.get("cookie") ?? "")?.[1];
}

/** The Set-Cookie value that signs a browser in or, with null, out. */
export function loginCookie(headers: Headers, token: string | null): string {
  const maxAge = token === null ? 0 : LOGIN_LIFETIME.cookie / 1000;
  const secure = headers.get("x-forwarded-proto") === "https" ? "; Secure" : "";
  return `${cookieName(headers)}=${token ?? ""}; Path=/; Max-Age=${maxAge}; HttpOnly; SameSite=Lax${secure}`;
}
