import { setTimeout as sleep } from "node:timers/promises";
import type { Patch } from "@/lib/patches/patch";
import { call, patchRoute } from "./call";
import { describeReview } from "./describe";
import { printResult, type JsonFlag } from "./terminal";

const POLL_MS = 500;

/** What to print once the server's background work is done. */
const RESULTS = {
  review: ({ review }: Patch, before: Patch) =>
    review && review.at !== before.review?.at && describeReview(review),
  issue: ({ issueUrl }: Patch) => issueUrl && [issueUrl],
};

export function askFor(
  work: keyof typeof RESULTS,
): (id: string, flags: JsonFlag & { wait?: number }) => Promise<void> {
  return async (id, flags) => {
    const before = await call<Patch>("GET", patchRoute(id));
    await call("POST", `${patchRoute(id)}/${work}`);
    if (flags.wait === undefined) {
      return printResult(flags, before, [`The ${work} is queued. See it with "ratchet patches show ${id}".`]);
    }
    for (const deadline = Date.now() + flags.wait * 1000; Date.now() < deadline;) {
      await sleep(POLL_MS);
      const patch = await call<Patch>("GET", patchRoute(id));
      const lines = RESULTS[work](patch, before);
      if (lines) return printResult(flags, patch, lines);
    }
    throw new Error(
      `No ${work} after ${flags.wait} s. The patch's page says whether it failed or is still to come.`,
    );
  };
}
