import { Refusal } from "@/lib/platform/core/errors";
import { MINUTE } from "@/lib/platform/core/time";

const MAX_FAILURES = 30;

let failures: number[] = [];

/** Slows guessing at the sign-in page. It counts for the whole server, since behind a proxy all come from one address. */
export async function limitSignIn<T>(now: number, attempt: () => Promise<T | null>): Promise<T | null> {
  failures = failures.filter((at) => at > now - MINUTE);
  if (failures.length >= MAX_FAILURES) {
    throw new Refusal(
      "overloaded",
      `There were ${MAX_FAILURES} wrong keys within a minute. Wait, or use the link that Ratchet printed.`,
    );
  }
  // Counted first, so that attempts made at once cannot all slip under the limit.
  failures.push(now);
  const result = await attempt();
  if (result !== null) failures.pop();
  return result;
}
