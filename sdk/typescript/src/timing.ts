import { setTimeout as sleep } from "node:timers/promises";

export function pause(ms: number): Promise<void> {
  return sleep(ms, undefined, { ref: false });
}

/** Holds the process open meanwhile: the caller is waiting, and nothing else in the SDK would. */
export async function waitAtMost(ms: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  // Node fires a longer timer at once.
  const expiry = new Promise((resolve) => (timer = setTimeout(resolve, Math.min(ms, 2 ** 31 - 1))));
  try {
    await Promise.race([work, expiry]);
  } finally {
    clearTimeout(timer);
  }
}

/** Jittered, so that a fleet does not return to a restarted server all at once. */
export function backoffMs(failures: number, firstMs = 250, longestMs = 10_000): number {
  return Math.min(longestMs, firstMs * 2 ** (failures - 1)) * (0.5 + Math.random() / 2);
}
