import { setTimeout as sleep } from "node:timers/promises";
import type { JobReport } from "@/lib/platform/jobs/get-job";
import type { Patch } from "@/lib/release/patches/patch";
import { call, patchRoute } from "./call";
import { describeReview } from "./describe";
import { printResult, type JsonFlag } from "./terminal";

const POLL_MS = 500;

/** What to print once the server's background work is done. Throws if the work left no result. */
const RESULTS = {
  review({ review }: Patch): string[] {
    if (!review) throw new Error("There is no review: the patch was narrowed meanwhile. Ask again.");
    return describeReview(review);
  },
  issue({ issueUrl }: Patch): string[] {
    if (!issueUrl) throw new Error("No issue was filed. Ask again.");
    return [issueUrl];
  },
};

type Work = keyof typeof RESULTS;

async function awaitJob(work: Work, jobId: string, seconds: number): Promise<void> {
  for (const deadline = Date.now() + seconds * 1000; ; await sleep(POLL_MS)) {
    const { status, note } = await call<JobReport>("GET", `/jobs/${jobId}`);
    if (status === "done") return;
    if (status === "failed") throw new Error(`The ${work} failed. ${note}`);
    if (Date.now() >= deadline)
      throw new Error(`No ${work} after ${seconds} s, and it is still queued. ${note ?? ""}`.trim());
  }
}

export function askFor(work: Work): (id: string, flags: JsonFlag & { wait?: number }) => Promise<void> {
  return async (id, flags) => {
    const { jobId } = await call<{ jobId: string | null }>("POST", `${patchRoute(id)}/${work}`);
    if (jobId && flags.wait !== undefined) await awaitJob(work, jobId, flags.wait);
    const patch = await call<Patch>("GET", patchRoute(id));
    const isQueued = jobId && flags.wait === undefined;
    printResult(
      flags,
      patch,
      isQueued ? [`The ${work} is queued. See it with "ratchet patches show ${id}".`] : RESULTS[work](patch),
    );
  };
}
