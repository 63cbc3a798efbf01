import { DAY, HOUR, MINUTE, SECOND } from "@/lib/platform/core/time";
import type { Target } from "./destination";
import type { Failure } from "./send";

/** The example schedule of Standard Webhooks. */
const WEBHOOK_DELAYS = [5 * SECOND, 5 * MINUTE, 30 * MINUTE, ...[2, 5, 10, 14, 20, 24].map((n) => n * HOUR)];
const JITTER = 0.2;
const OVERLOAD_STATUSES = [429, 502, 504];
const MAX_CHAT_DELAY = 15 * MINUTE;

export interface Retry {
  /** Until the message's next attempt. Null gives it up. */
  delay: number | null;
  /** Until the destination is sent anything. */
  pause: number;
}

/** `age` is the time since the message was queued, and `random` is from 0 to 1. */
export function planRetry(
  kind: Target["kind"],
  { status, retryAfterMs }: Failure,
  { attempts, age }: { attempts: number; age: number },
  random: number,
): Retry {
  const asked = Math.min(retryAfterMs, DAY);
  if (kind !== "webhook") {
    const delay = Math.max(asked, Math.min(SECOND * 2 ** attempts, MAX_CHAT_DELAY));
    const isTransient = status === null || status === 408 || status === 429 || status >= 500;
    // The pause keeps a chat's messages in order.
    return isTransient && age + delay <= DAY ? { delay, pause: delay } : { delay: null, pause: asked };
  }
  // A message may wait for hours, so it holds up no later one unless the receiver needs a rest.
  const scheduled = WEBHOOK_DELAYS[attempts - 1];
  const delay =
    scheduled === undefined ? null : Math.max(asked, Math.round(scheduled * (1 + JITTER * random)));
  const rest = OVERLOAD_STATUSES.includes(status ?? 0) ? Math.min(delay ?? MINUTE, MINUTE) : 0;
  return { delay, pause: Math.max(asked, rest) };
}
