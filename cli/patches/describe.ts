import { formatPercent } from "@/lib/platform/core/format";
import type { Patch } from "@/lib/release/patches/patch";
import type { Review } from "@/lib/release/patches/review";

export function describeStatus({ status, rollout, closedReason, revertedAt }: Patch): string {
  if (revertedAt) return `kept, then reverted at ${revertedAt}.`;
  if (status === "verifying" && rollout) {
    const until = rollout.prove && !rollout.referral ? ", until a gain is shown or ruled out" : "";
    return `verifying: version ${rollout.version} is on trial for ${formatPercent(rollout.share)} of runs${until}.`;
  }
  if (status === "delivering") return "delivering: its draft pull request is being opened.";
  const reason = closedReason ?? rollout?.reason;
  return reason ? `${status}: ${reason}` : status;
}

export function describeReview(review: Review): string[] {
  return [
    `Advice from the model ${review.model}: ${review.verdict.replace("_", " ")}`,
    review.reasoning,
    ...review.alsoTouches.map((point) => `Also touches: ${point}`),
    ...review.shouldStay.map((point) => `Should stay: ${point}`),
    `Advocate: ${review.advocate}`,
    `Sceptic: ${review.sceptic}`,
  ];
}
