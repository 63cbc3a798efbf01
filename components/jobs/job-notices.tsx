import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { DAY } from "@/lib/platform/core/time";
import type { Job } from "@/lib/platform/jobs/jobs";

const WORDS: Record<Job["kind"], { pending: string; failed: string }> = {
  suggest: {
    pending: "A model is writing a fix. It will appear as a patch.",
    failed: "The model's suggestion failed.",
  },
  review: { pending: "A model is reviewing this patch.", failed: "The review failed." },
  pull_request: { pending: "The draft pull request is being opened.", failed: "No pull request was opened." },
  issue: { pending: "The issue is being filed.", failed: "No issue was filed." },
};

/** Background work that is under way, or failed in the last day. */
export function JobNotices({ jobs, now }: { jobs: Job[]; now: number }): ReactNode {
  return jobs.map(
    ({ id, kind, status, note, createdAt }) =>
      status !== "done" &&
      createdAt > now - DAY && (
        <Notice key={id} tone={status === "failed" ? "warn" : "info"} title={WORDS[kind][status]}>
          {note}
        </Notice>
      ),
  );
}
