import { z } from "zod";
import { recordScores } from "@/lib/loop/record-scores";
import { REVIEW } from "@/lib/observe/scores/names";
import { RANK } from "@/lib/observe/scores/score";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { storable } from "@/lib/platform/core/text";
import { findReview, hasEnded, reviewProgress, ticketedRun, type Progress, type Subject } from "./review";
import { ticketInput } from "./ticket";

export const labelInput = z.object({
  ticket: ticketInput,
  pass: z.boolean(),
  note: z.string().trim().max(2000).overwrite(storable).optional(),
});

/** A second label of the same run replaces the first. */
export function labelRun(
  context: Context,
  subject: Subject,
  { ticket, pass, note }: z.infer<typeof labelInput>,
): Promise<Progress> {
  return transact(context, async (write) => {
    const review = await findReview(write.tx, subject);
    if (hasEnded(review)) throw new Refusal("conflict", "This rollout has ended, and takes no more labels.");
    const run = await ticketedRun(write.tx, review, ticket);
    if (!run) throw new Refusal("not_found", "This run has been deleted. Skip it.");
    await recordScores(write, [
      {
        traceId: run.id,
        name: REVIEW,
        value: Number(pass),
        comment: note || null,
        source: "person",
        rank: RANK.person,
        isAudit: review.rollout !== null,
      },
    ]);
    return reviewProgress(write.tx, subject);
  });
}
