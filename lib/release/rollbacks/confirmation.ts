import type { Run } from "@/lib/observe/traces/recent-runs";
import type { RollbackRow } from "./rollback";

const CHANCE_OF_LUCK = 0.01;

/**
 * During a rollout the control runs the restored version too, so one such run proves nothing. This many
 * in a row would hardly occur if the withdrawn version still had its share.
 */
export function runsToConfirm(share: number): number {
  return share >= 1 ? 1 : Math.ceil(Math.log(CHANCE_OF_LUCK) / Math.log(1 - share));
}

/** The streak of runs on the restored version after `runs`. It stops growing once it confirms. */
export function restoredStreak(rollback: RollbackRow, runs: Run[]): number {
  const needed = runsToConfirm(rollback.share);
  let streak = rollback.restoredRuns;
  for (const run of runs) {
    if (streak >= needed) break;
    if (run.endedAt < rollback.decidedAt) continue;
    if (run.configVersion === rollback.fromVersion) streak = 0;
    if (run.configVersion === rollback.toVersion) streak += 1;
  }
  return streak;
}
