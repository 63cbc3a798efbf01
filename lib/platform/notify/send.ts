import { connectionFault, outboundFetch } from "@/lib/platform/core/outbound";
import { storable } from "@/lib/platform/core/text";
import { SECOND } from "@/lib/platform/core/time";
import type { Target } from "./destination";
import type { Message } from "./message";
import { requestFor } from "./requests";

export const SEND_TIMEOUT = 15 * SECOND;
const MIN_SECRET = 12;

export interface Failure {
  error: string;
  /** Null if there was no answer. */
  status: number | null;
  retryAfterMs: number;
}

/** One attempt. Null means delivered. */
export async function send(target: Target, message: Message, now: number): Promise<Failure | null> {
  const { url, body, headers } = requestFor(target, message, now);
  try {
    const response = await outboundFetch(url, {
      method: "POST",
      headers: { "content-type": "application/json; charset=utf-8", ...headers },
      body,
      signal: AbortSignal.timeout(SEND_TIMEOUT),
    });
    const [{ status }, answer] = [response, await firstChunk(response)];
    if (response.ok) return null;
    return {
      error:
        status < 400
          ? `HTTP ${status}: redirects are not followed`
          : `HTTP ${status} ${withoutSecrets(answer, target).slice(0, 200)}`.trim(),
      status,
      retryAfterMs: retryAfter(
        response.headers.get("retry-after") ?? /"retry_after":\s*(\d+)/.exec(answer)?.[1],
        now,
      ),
    };
  } catch (error) {
    const reason =
      (error as Error).name === "TimeoutError"
        ? `No answer within ${SEND_TIMEOUT / SECOND} s`
        : `Could not connect (${connectionFault(error, url)})`;
    return { error: reason, status: null, retryAfterMs: 0 };
  }
}

/** A receiver's answer may be endless, and only its start is of use. */
async function firstChunk({ body }: Response): Promise<string> {
  const reader = body?.getReader();
  const { value } = (await reader?.read().catch(() => null)) ?? {};
  await reader?.cancel().catch(() => {});
  return storable(new TextDecoder().decode(value));
}

/** An error page may echo the URL or a part of it, which may be the secret. */
function withoutSecrets(text: string, target: Target): string {
  const { pathname, search, searchParams } = new URL(target.url);
  const parts = [...pathname.split("/"), ...search.split(/[&=]/), ...searchParams.values()];
  const own = target.kind === "telegram" ? target.botToken : target.kind === "webhook" ? target.secret : "";
  return [own, pathname, ...parts.filter((part) => part.length >= MIN_SECRET)]
    .filter((secret) => secret.length > 1)
    .reduce((rest, secret) => rest.replaceAll(secret, "…"), text);
}

/** Seconds, or an HTTP date. */
function retryAfter(value: string | undefined, now: number): number {
  if (value === undefined) return 0;
  return /^\d+$/.test(value) ? Number(value) * SECOND : Math.max(Date.parse(value) - now, 0) || 0;
}
