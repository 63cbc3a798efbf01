import type { ArmCounts } from "./arm-counts";
import type { Arm, RolloutPlan } from "./guard";

/** The candidate's failures in a row, and what the control did meanwhile. */
export interface Streak {
  length: number;
  controlRuns: number;
  controlFailures: number;
}

const NO_STREAK: Streak = { length: 0, controlRuns: 0, controlFailures: 0 };

/** With fewer runs than this there is no control to speak of. */
const MIN_CONTROL = 10;
/** Small, since a rollout has hundreds of chances to start a streak. */
const TOO_UNLUCKY = 3e-5;
const NO_OUTAGE = 0.008;
const LOPSIDED_SPLIT = 0.0005;

export function extendStreak(streak: Streak | null, arm: Arm, success: boolean): Streak | null {
  if (arm === "candidate")
    return success ? null : { ...(streak ?? NO_STREAK), length: (streak?.length ?? 0) + 1 };
  return (
    streak && {
      ...streak,
      controlRuns: streak.controlRuns + 1,
      controlFailures: streak.controlFailures + Number(!success),
    }
  );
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

/** `history` is every run known of the base version, earlier and concurrent. */
export function isImplausible(
  { streak, history, control }: { streak: Streak | null; history: ArmCounts; control: ArmCounts },
  { share, settings }: RolloutPlan,
): boolean {
  if (!streak || streak.length < settings.maxConsecutiveFailures) return false;
  if (history.runs < MIN_CONTROL && streak.controlFailures === 0) return true;
  // Earlier runs cannot tell a bad patch from an outage, so the control gets a fair chance to appear.
  if (control.runs === 0 && share ** streak.length <= NO_OUTAGE) return true;
  const failureRate = (history.runs - history.successes + 1) / (history.runs + 2);
  return failureRate ** streak.length <= TOO_UNLUCKY && (share === 1 || controlWasSpared(streak, share));
}
