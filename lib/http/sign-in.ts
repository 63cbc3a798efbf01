// What the browser carries between Ratchet's sign-in page and the provider.
import { z } from "zod";
import type { Attempt } from "@/lib/platform/access/people/provider";
import { signInSettings, type SignInSettings } from "@/lib/platform/access/people/settings";
import { isRefusal, Refusal } from "@/lib/platform/core/errors";
import { log } from "@/lib/platform/core/log";
import { storable } from "@/lib/platform/core/text";
import { MINUTE } from "@/lib/platform/core/time";
import { readSignInCookie, signInCookie } from "./cookie";
import { localPath } from "./local-path";

const ATTEMPT_LIFETIME = 15 * MINUTE;
/** Browsers drop a cookie of over 4 kB. */
const MAX_NEXT = 1000;
const MAX_REASON = 600;

const heldAttempt = z.object({
  state: z.string(),
  nonce: z.string(),
  verifier: z.string(),
  next: z.string(),
});

/** One for each attempt, so that two tabs can sign in at once. */
const attemptName = (state: string): string => `attempt_${state.replace(/\W/g, "").slice(0, 8)}`;

export function attemptCookie(headers: Headers, attempt: Attempt, next: string): string {
  const value = new URLSearchParams({ ...attempt, next: next.length > MAX_NEXT ? "/" : next }).toString();
  return signInCookie(headers, attemptName(attempt.state), value, ATTEMPT_LIFETIME);
}

export const spentAttemptCookie = (headers: Headers, state: string): string =>
  signInCookie(headers, attemptName(state), "", 0);

export function readAttempt(headers: Headers, state: string): (Attempt & { next: string }) | undefined {
  const value = readSignInCookie(headers, attemptName(state));
  return heldAttempt.safeParse(Object.fromEntries(new URLSearchParams(value))).data;
}

export const readRefusal = (headers: Headers): string | undefined => readSignInCookie(headers, "refusal");

export function seeOther(location: string, ...cookies: string[]): Response {
  const headers = new Headers({ location, "cache-control": "no-store" });
  for (const cookie of cookies) headers.append("set-cookie", cookie);
  return new Response(null, { status: 303, headers });
}

/** A refusal leads back to the sign-in page. Its reason goes in a cookie, so that no link can put words there. */
export async function signInStep(
  headers: Headers,
  next: string | undefined,
  step: (settings: SignInSettings, next: string) => Promise<Response>,
): Promise<Response> {
  try {
    const settings = signInSettings();
    if (!settings) throw new Refusal("conflict", "No sign-in provider is set up. Use a key.");
    return await step(settings, localPath(next));
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const reason = storable(error.message.slice(0, MAX_REASON));
    log.warn({ reason }, "A sign-in was refused");
    return seeOther(
      `/sign-in?${new URLSearchParams({ refused: error.code, next: localPath(next) })}`,
      signInCookie(headers, "refusal", reason, ATTEMPT_LIFETIME),
    );
  }
}
