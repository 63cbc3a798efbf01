import { z } from "zod";
import { Refusal } from "@/lib/platform/core/errors";
import { cut, storable } from "@/lib/platform/core/text";
import { MINUTE, SECOND } from "@/lib/platform/core/time";

export interface Answer {
  status: number;
  headers: Record<string, string | number | undefined>;
  data: unknown;
}

/** `backoffMs` is the first wait of a series that doubles with each attempt. */
export type GithubRefusal = Refusal & { retryAfterMs?: number; backoffMs?: number };

/** The second wording is that of older servers. The third comes as a 422, for content made too fast. */
const SECONDARY_LIMIT = /secondary rate limit|abuse detection|submitted too quickly/i;

const errorBody = z.object({
  message: z.string(),
  errors: z.array(z.union([z.string(), z.object({ message: z.string().optional() })])).catch([]),
});

const ADVICE: Record<number, string> = {
  401: "The token is wrong or has expired.",
  403: "Check the token's permissions.",
  404: "Check the base URL, the repository, the branch and that the token can reach them.",
};

/** `action` completes "Could not …". */
export function refusalFor(answer: Answer, action: string, token: string, now: number): GithubRefusal {
  const { status, headers } = answer;
  if (status < 400) {
    return new Refusal(
      "conflict",
      `Could not ${action}: GitHub answered with a redirect, which is not followed. Check the base URL, and whether the repository was renamed.`,
    );
  }
  const reason = cut(storable(reasonIn(answer.data).replaceAll(token, "…")), 300);
  const message = `Could not ${action}: GitHub answered ${status}${reason && ` (${reason})`}.`;
  const retryAfterMs = waitAsked(headers, now);
  // A secondary limit may come as a 403 that only its message tells from a missing permission.
  const isLimited = status === 403 && (retryAfterMs !== undefined || /rate limit|abuse/i.test(reason));
  if (SECONDARY_LIMIT.test(reason) || ((isLimited || status === 429) && retryAfterMs === undefined)) {
    return Object.assign(new Refusal("unavailable", message), {
      retryAfterMs: Math.max(retryAfterMs ?? 0, MINUTE),
      backoffMs: MINUTE,
    });
  }
  if (isLimited || status === 408 || status === 429 || status >= 500) {
    return Object.assign(
      new Refusal("unavailable", message),
      retryAfterMs === undefined ? {} : { retryAfterMs },
    );
  }
  return new Refusal("conflict", `${message} ${ADVICE[status] ?? ""}`.trim());
}

function reasonIn(data: unknown): string {
  const body = errorBody.safeParse(data).data;
  if (!body) return "";
  const details = body.errors.map((error) => (typeof error === "string" ? error : error.message));
  return [body.message, ...details].filter(Boolean).join(": ");
}

function waitAsked(headers: Answer["headers"], now: number): number | undefined {
  const after = String(headers["retry-after"]);
  if (/^\d{1,9}$/.test(after)) return Number(after) * SECOND;
  const reset = headers["x-ratelimit-remaining"] === "0" ? Number(headers["x-ratelimit-reset"]) : NaN;
  const until = Date.parse(after) || reset * SECOND;
  return Number.isFinite(until) ? Math.max(until - now, 0) : undefined;
}
