import type { Reader } from "@/db";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { isRefusal } from "@/lib/platform/core/errors";
import { logFault } from "@/lib/platform/core/log";
import { storable } from "@/lib/platform/core/text";
import { SECOND } from "@/lib/platform/core/time";
import { publicUrl } from "@/lib/platform/core/public-url";
import { claimJob, JOB_LEASE, updateJob, type Job } from "@/lib/platform/jobs/jobs";
import type { GithubRefusal } from "@/lib/release/github/faults";
import { getIntegration } from "@/lib/release/integrations";
import { scopedReader } from "@/lib/platform/access/scoped-reader";

type Handler = (db: Reader, job: Job, now: number) => Promise<(write: WriteContext) => Promise<void>>;

// Loaded on first use, since most installations never need the clients for models or GitHub.
const delivery = () => import("@/lib/release/patches/deliver-patch");
const HANDLERS: Record<Job["kind"], Handler> = {
  suggest: async (db, { agentId, subject }, now) =>
    (await import("@/lib/propose/suggestions/suggest-fix")).suggestFix(db, agentId, subject, now),
  review: async (db, { subject }) =>
    (await import("@/lib/propose/suggestions/review-patch")).reviewPatch(db, subject),
  pull_request: async (db, { subject }) => (await delivery()).deliverPatch(db, subject, publicUrl()),
  issue: async (db, { subject }) => (await delivery()).filePatch(db, subject, publicUrl()),
};

/** A model's client has retried already, and each further try would cost tokens. */
const MAX_ATTEMPTS: Record<Job["kind"], number> = { suggest: 1, review: 1, pull_request: 8, issue: 8 };

/** The slow part runs outside any transaction. Its result and the job's end are then written together. */
export async function runNextJob({ db, now }: Context): Promise<void> {
  const job = await claimJob(db, now);
  if (!job) return;
  const later = (): Context => ({ db, actor: job.actor, identity: job.identity, now: Date.now() });
  try {
    const timeoutMs = (await getIntegration(db.read, "model"))?.timeoutMs;
    // A review is three answers. If its lease ran out meanwhile, it would be started and paid for again.
    if (timeoutMs && (job.kind === "suggest" || job.kind === "review"))
      await transact(later(), (write) =>
        updateJob(write, job, { nextAttemptAt: now + JOB_LEASE + 3 * timeoutMs }),
      );
    // Its subject and the runs that it cites were named by a caller, and may be another team's.
    const finish = await HANDLERS[job.kind](scopedReader(db.read, [job.agentId]), job, now);
    await transact(later(), async (write) => {
      await finish(write);
      await updateJob(write, job, { status: "done", note: null });
    });
  } catch (error) {
    if (!isRefusal(error)) logFault(error, "A job failed");
    const note = isRefusal(error)
      ? storable(error.message)
      : "Ratchet failed on this. Its log has the cause.";
    const { code, retryAfterMs = 0, backoffMs = SECOND } = error as Partial<GithubRefusal>;
    const { failDelivery } = await delivery();
    await transact(later(), async (write) => {
      if (code === "unavailable" && job.attempts < MAX_ATTEMPTS[job.kind]) {
        return updateJob(write, job, {
          note,
          nextAttemptAt: write.now + Math.ceil(Math.max(retryAfterMs, backoffMs * 2 ** (job.attempts - 1))),
        });
      }
      await updateJob(write, job, { status: "failed", note });
      if (job.kind === "pull_request") await failDelivery(write, job.subject, note);
    });
  }
}
