import * as client from "openid-client";
import { Refusal } from "@/lib/platform/core/errors";
import { connectionFault, outboundFetch } from "@/lib/platform/core/outbound";
import { publicUrl } from "@/lib/platform/core/public-url";
import { toPerson, type Person } from "./person";
import type { SignInSettings } from "./settings";

const TIMEOUT_SECONDS = 10;

/** What ties the provider's answer to the browser that asked. The browser holds it, so any server can finish. */
export interface Attempt {
  state: string;
  nonce: string;
  verifier: string;
}

const callbackUrl = (): string => `${publicUrl()}/sign-in/oidc/callback`;

function authenticate(secret: string | undefined): client.ClientAuth {
  return (server, own, body, headers) => {
    if (secret === undefined) return client.None()(server, own, body, headers);
    if (server.token_endpoint_auth_methods_supported?.includes("client_secret_basic") === false)
      return client.ClientSecretPost(secret)(server, own, body, headers);
    // The library's own also escapes "-", "_" and ".", which a provider that does not decode would refuse.
    headers.set("authorization", `Basic ${btoa([own.client_id, secret].map(encodeURIComponent).join(":"))}`);
  };
}

/** The library wraps what went wrong in general words, with the particular ones as the cause. */
function describeFault(error: unknown): string {
  const { message, cause, code, status, ...answer } = error as client.ResponseBodyError;
  if (answer.error) return [answer.error, answer.error_description].filter(Boolean).join(": ");
  if (status === 401) return "it refused the client's id or secret, or its own token";
  const { attribute, body } = (cause ?? {}) as { attribute?: string; body?: { issuer?: string } };
  if (attribute === "issuer") return `its issuer is ${body?.issuer}, which RATCHET_OIDC_ISSUER must match`;
  if ((code as string) === "OAUTH_RESPONSE_IS_NOT_CONFORM") return `it answered ${cause.status}`;
  return cause instanceof Error ? describeFault(cause) : message;
}

/** Reads the provider's document each time, so that nothing but a sign-in depends on the provider. */
async function withProvider<T>(
  { issuer, clientId, clientSecret }: SignInSettings,
  work: (config: client.Configuration) => Promise<T>,
): Promise<T> {
  try {
    const config = await client.discovery(issuer, clientId, undefined, authenticate(clientSecret), {
      timeout: TIMEOUT_SECONDS,
      execute: issuer.protocol === "http:" ? [client.allowInsecureRequests] : [],
      [client.customFetch]: (url, init) =>
        outboundFetch(url, init as RequestInit).catch((error) => {
          const fault = init.signal?.aborted ? `waited ${TIMEOUT_SECONDS} s` : connectionFault(error, url);
          throw new Error(`it did not answer (${fault})`);
        }),
    });
    return await work(config);
  } catch (error) {
    throw new Refusal("unavailable", `Sign-in through ${issuer.host} failed: ${describeFault(error)}.`);
  }
}

/** Some providers refuse a scope that they do not know, so `groups` is asked for only where it is offered. */
function scopesFor({ scopes, rules }: SignInSettings, offered: string[] = []): string {
  const asksGroups = offered.includes("groups") && rules.some((rule) => rule.group);
  return [
    ...new Set(["openid", ...(scopes ?? ["email", "profile", ...(asksGroups ? ["groups"] : [])])]),
  ].join(" ");
}

export function startAttempt(
  settings: SignInSettings,
  { asksAgain = false } = {},
): Promise<{ url: URL; attempt: Attempt }> {
  return withProvider(settings, async (config) => {
    const [state, nonce, verifier] = [
      client.randomState(),
      client.randomNonce(),
      client.randomPKCECodeVerifier(),
    ];
    const url = client.buildAuthorizationUrl(config, {
      redirect_uri: callbackUrl(),
      scope: scopesFor(settings, config.serverMetadata().scopes_supported),
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
      ...{ state, nonce, ...(asksAgain && { prompt: "login" }) },
    });
    return { url, attempt: { state, nonce, verifier } };
  });
}

/** `search` is the query string with which the provider sent the browser back. */
export function finishAttempt(settings: SignInSettings, attempt: Attempt, search: string): Promise<Person> {
  return withProvider(settings, async (config) => {
    const tokens = await client.authorizationCodeGrant(config, new URL(callbackUrl() + search), {
      expectedState: attempt.state,
      expectedNonce: attempt.nonce,
      pkceCodeVerifier: attempt.verifier,
    });
    const idToken = tokens.claims()!;
    const person = toPerson(idToken, {}, settings.groupsClaim);
    const lacksGroups = person.groups.length === 0 && settings.rules.some((rule) => rule.group);
    if ((person.isEmailVerified && !lacksGroups) || !config.serverMetadata().userinfo_endpoint) return person;
    const userInfo = await client.fetchUserInfo(config, tokens.access_token, idToken.sub);
    return toPerson(idToken, userInfo, settings.groupsClaim);
  });
}
