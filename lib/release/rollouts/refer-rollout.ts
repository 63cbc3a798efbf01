import { and, eq, isNotNull, lte } from "drizzle-orm";
import { rollouts, type Reader } from "@/db";
import { forEachDue, type Context, type WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { toIso } from "@/lib/platform/core/time";
import { appendEvent } from "@/lib/platform/events/append-event";
import type { Verdict } from "@/lib/release/guard/guard";
import { assess, planOf, type RolloutRow } from "@/lib/release/patches/patch";

const PREFIX: Record<Verdict, string> = {
  keep: "Dry run: the guard would have kept this patch. ",
  roll_back: "Dry run: the guard would have rolled this patch back. ",
  inconclusive: "",
};

/** Asks an operator to decide. The rollout goes on meanwhile. */
export async function referRollout(
  write: WriteContext,
  rollout: RolloutRow,
  verdict: Verdict,
  finding: string,
): Promise<void> {
  const reason = PREFIX[verdict] + finding;
  rollout.referral = { verdict, reason, at: toIso(write.now) };
  await write.tx
    .update(rollouts)
    .set({ referral: rollout.referral, dueAt: null })
    .where(eq(rollouts.id, rollout.id));
  const { candidate, control, readings } = assess(rollout);
  await appendEvent(write, "rollout.referred", rollout.agentId, {
    summary: reason,
    patchId: rollout.patchId,
    ...{ verdict, candidate, control, readings },
  });
}

/** Time passing is never a verdict, only a reason to ask. */
export function referOverdueRollouts(context: Context): Promise<void> {
  const overdue = (db: Reader) =>
    db
      .select()
      .from(rollouts)
      .where(and(isNotNull(rollouts.runningFor), lte(rollouts.dueAt, context.now)));
  return forEachDue({ ...context, actor: "guard" }, overdue, (write, rollout) => {
    const runs = `${plural(rollout.candidateRuns, "candidate run")} and ${plural(rollout.controlRuns, "control run")}`;
    return referRollout(
      write,
      rollout,
      "inconclusive",
      `Inconclusive after ${planOf(rollout).settings.maxHours} h, with ${runs}.`,
    );
  });
}
