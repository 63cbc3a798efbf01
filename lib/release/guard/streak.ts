import { z } from "zod";
import type { ArmCounts } from "./arm-counts";
import type { RolloutPlan } from "./guard";
import type { RunRecord } from "./tally";

/** The candidate's failures in a row, and what the control did meanwhile. */
export const streakSchema = z.object({
  length: z.int(),
  /** Failures in a row that were not the first of their session. */
  laterTurns: z.int(),
  controlRuns: z.int(),
  controlFailures: z.int(),
});

type Streak = z.infer<typeof streakSchema>;

const NO_STREAK: Streak = { length: 0, laterTurns: 0, controlRuns: 0, controlFailures: 0 };

/** A session that goes wrong fails many times for one cause. So many of its turns count as one more failure. */
const TURNS_AS_ONE = 25;
/** With fewer runs than this there is no control to speak of. */
const MIN_CONTROL = 10;
/** Small, since a rollout has hundreds of chances to start a streak. */
const TOO_UNLUCKY = 3e-5;
const NO_OUTAGE = 0.008;
const LOPSIDED_SPLIT = 0.0005;

export function extendStreak(streak: Streak | null, { arm, success, isFirst }: RunRecord): Streak | null {
  if (arm === "control") {
    if (!streak || !isFirst) return streak;
    return {
      ...streak,
      controlRuns: streak.controlRuns + 1,
      controlFailures: streak.controlFailures + Number(!success),
    };
  }
  if (success) return null;
  const { length, laterTurns, ...control } = streak ?? NO_STREAK;
  const counts = isFirst || (laterTurns + 1) % TURNS_AS_ONE === 0;
  return { ...control, length: length + Number(counts), laterTurns: laterTurns + Number(!isFirst) };
}

export function runsIn({ length, laterTurns }: Streak): number {
  return length + laterTurns - Math.floor(laterTurns / TURNS_AS_ONE);
}

/** Whether the control has shown, during the streak, that this is no outage in both arms. */
function controlWasSpared({ length, controlRuns, controlFailures }: Streak, share: number): boolean {
  // The split alone speaks when no control run has failed, even if none has come.
  if (controlFailures === 0 && share ** length <= LOPSIDED_SPLIT) return true;
  if (controlFailures > controlRuns / 4) return false;
  // Fisher's exact test: the chance that the failures among these runs would include all of the candidate's.
  let chance = 1;
  for (let i = 1; i <= Math.min(length, 100); i++) chance *= (controlFailures + i) / (controlRuns + i);
  return chance <= NO_OUTAGE;
}

interface Circumstances {
  /** Every run known of the base version, earlier and concurrent. */
  history: Pick<ArmCounts, "runs" | "successes">;
  controlRuns: number;
  /** Runs that are known to have started, and have not ended. */
  underWay: number;
}

export function isImplausible(
  streak: Streak,
  { history, controlRuns, underWay }: Circumstances,
  { share, settings }: RolloutPlan,
): boolean {
  if (streak.length < settings.maxConsecutiveFailures) return false;
  // Among many runs that are under way, the first few to end are the quick failures.
  if (underWay <= streak.length) {
    if (history.runs < MIN_CONTROL && streak.controlFailures === 0) return true;
    // Earlier runs cannot tell a bad patch from an outage, so the control gets a fair chance to appear.
    if (controlRuns === 0 && share ** streak.length <= NO_OUTAGE) return true;
  }
  const failureRate = (history.runs - history.successes + 1) / (history.runs + 2);
  return failureRate ** streak.length <= TOO_UNLUCKY && (share === 1 || controlWasSpared(streak, share));
}
