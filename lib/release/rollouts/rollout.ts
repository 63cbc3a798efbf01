import { z } from "zod";
import { rollouts } from "@/db";
import { guardSettings, type GuardSettings } from "@/lib/agents/settings/guard";
import { describeIssues } from "@/lib/platform/core/errors";
import { log } from "@/lib/platform/core/log";
import { isoTime, toIso } from "@/lib/platform/core/time";
import { assessmentSchema, decision, type Assessment, type RolloutPlan } from "@/lib/release/guard/guard";
import { guardFor } from "@/lib/release/guard/guards";

const referralSchema = z.object({ verdict: decision, reason: z.string(), at: isoTime });
export type Referral = z.infer<typeof referralSchema>;

export const rolloutSchema = z
  .object({
    id: z.string(),
    version: z.int(),
    share: z.number(),
    candidateRuns: z.int(),
    controlRuns: z.int(),
    reason: z.string().nullable().describe("Why it ended"),
    startedAt: isoTime,
    endedAt: isoTime.nullable(),
    referral: referralSchema
      .nullable()
      .describe("What the guard left to an operator: at a limit, or in a dry run"),
    guard: guardSettings,
    assessment: assessmentSchema,
  })
  .meta({ id: "Rollout" });

export type Rollout = z.infer<typeof rolloutSchema>;
export type RolloutRow = typeof rollouts.$inferSelect;

/** A row with its JSON validated. */
export interface StoredRollout extends RolloutRow {
  guardSettings: GuardSettings;
  referral: Referral | null;
  assessment: Assessment | null;
}

export function planOf({
  share,
  guardSettings,
}: Pick<StoredRollout, "share" | "guardSettings">): RolloutPlan {
  return { share, settings: guardSettings };
}

export function readRollout(row: RolloutRow): StoredRollout {
  const rollout = {
    ...row,
    guardSettings: guardSettings.parse(row.guardSettings),
    referral: row.referral as Referral | null,
  };
  if (row.endedAt !== null) {
    // In format 1 the record is the closing event, which has the reason in the place of the guard's summary.
    const stored = row.assessment as Assessment | { reason: string };
    const figures = "reason" in stored ? { ...stored, summary: stored.reason, runsNeeded: null } : stored;
    return { ...rollout, assessment: assessmentSchema.parse(figures) };
  }
  const plan = planOf(rollout);
  const guard = guardFor(plan);
  const state = guard.storedState.safeParse(row.guardState);
  if (state.success) return { ...rollout, guardState: state.data, assessment: null };
  // Refusing the agent's traces for this would lose more than the evidence so far.
  log.error(
    { rolloutId: row.id, issues: describeIssues(state.error) },
    "A guard's state is invalid, and starts again",
  );
  return {
    ...rollout,
    guardState: guard.start(plan, []),
    candidateRuns: 0,
    controlRuns: 0,
    assessment: null,
  };
}

export function assess(rollout: StoredRollout): Assessment {
  const plan = planOf(rollout);
  return rollout.assessment ?? guardFor(plan).assess(plan, rollout.guardState);
}

export function presentRollout(row: RolloutRow): Rollout {
  const rollout = readRollout(row);
  const { id, version, share, candidateRuns, controlRuns, reason, referral } = rollout;
  return {
    ...{ id, version, share, candidateRuns, controlRuns, reason, referral },
    startedAt: toIso(row.startedAt),
    endedAt: toIso(row.endedAt),
    guard: rollout.guardSettings,
    assessment: assess(rollout),
  };
}
