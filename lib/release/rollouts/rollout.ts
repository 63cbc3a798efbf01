import { z } from "zod";
import { rollouts } from "@/db";
import { guardSettings, type GuardSettings } from "@/lib/agents/settings/guard";
import { isoTime, toIso } from "@/lib/platform/core/time";
import { armCounts, countsOf, figuresOf } from "@/lib/release/guard/arm-counts";
import { assessmentSchema, type Assessment, type RolloutPlan } from "@/lib/release/guard/guard";
import { guardFor } from "@/lib/release/guard/guards";

const decision = z.enum(["keep", "roll_back", "inconclusive", "trade_off", "unverified"]);
export type Decision = z.infer<typeof decision>;

const referralSchema = z.object({ verdict: decision, reason: z.string(), at: isoTime });
export type Referral = z.infer<typeof referralSchema>;

export const rolloutSchema = z
  .object({
    id: z.string(),
    version: z.int(),
    share: z.number(),
    prove: z.boolean().describe("Whether it goes on until a gain is shown or ruled out"),
    verdict: z
      .enum(rollouts.verdict.enumValues)
      .nullable()
      .describe("The guard's. Null while it has none, and in a dry run"),
    candidateRuns: z.int(),
    controlRuns: z.int(),
    reason: z.string().nullable().describe("Why it ended"),
    startedAt: isoTime,
    endedAt: isoTime.nullable(),
    referral: referralSchema
      .nullable()
      .describe("What the guard left to an operator: a verdict that needs a person, or any in a dry run"),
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
  /** Set once it has ended, and while its guard has no state. */
  assessment: Assessment | null;
}

export function planOf({ share, startedAt, prove, guardSettings }: StoredRollout): RolloutPlan {
  return { share, startedAt, prove, settings: guardSettings };
}

/** What both guards' states had in format 1. */
const firstCounts = z.object({
  candidate: armCounts,
  control: armCounts.optional(),
  concurrent: armCounts.optional(),
});

/** A state that is of an earlier version, or is not valid, is read as null. The guard then counts its runs again. */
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
  const state = guardFor({ settings: rollout.guardSettings }).storedState.safeParse(row.guardState);
  if (state.success) return { ...rollout, guardState: state.data, assessment: null };
  const { candidate, control, concurrent } = firstCounts.safeParse(row.guardState).data ?? {};
  const assessment: Assessment = {
    summary: "The guard is counting this rollout's runs again.",
    candidate: figuresOf(candidate ?? countsOf([])),
    control: figuresOf(control ?? concurrent ?? countsOf([])),
    controlSource: row.share === 1 ? "earlier" : "concurrent",
    ...{
      readings: [],
      tasks: [],
      scores: [],
      shifts: [],
      unseen: [],
      gains: [],
      runsNeeded: null,
      warnings: [],
    },
  };
  return { ...rollout, guardState: null, assessment };
}

export function assess(rollout: StoredRollout): Assessment {
  const plan = planOf(rollout);
  return rollout.assessment ?? guardFor(plan).assess(plan, rollout.guardState);
}

export function presentRollout(row: RolloutRow): Rollout {
  const rollout = readRollout(row);
  const { id, version, share, prove, verdict, candidateRuns, controlRuns, reason, referral } = rollout;
  return {
    ...{ id, version, share, prove, verdict, candidateRuns, controlRuns, reason, referral },
    startedAt: toIso(row.startedAt),
    endedAt: toIso(row.endedAt),
    guard: rollout.guardSettings,
    assessment: assess(rollout),
  };
}
