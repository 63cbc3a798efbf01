import type { Run } from "@/lib/observe/traces/recent-runs";
import { arrivedRuns, type RunChange } from "@/lib/observe/traces/run-change";
import { startedAfterSwitch, SWITCH_GRACE } from "@/lib/observe/traces/runs-in-use";
import { formatDuration, plural } from "@/lib/platform/core/format";
import { HOUR, MINUTE } from "@/lib/platform/core/time";
import type { EventType } from "@/lib/platform/events/event";
import type { Release, ReleaseEvent, Step, VersionReport } from "./release";
import { isOpen, type RollbackRow } from "./rollback";

// The steps of `advanceRelease` from the decision to roll back until the agent is known to have done so.

export const OVERDUE_AFTER = 5 * MINUTE;
const CHANCE_OF_LUCK = 0.01;
/** One stuck process among many may have this little of the traffic. */
const STRAY_SHARE = 0.05;
/** Processes that come and go can confirm and reopen a rollback many times. */
const TELL_AGAIN_AFTER = HOUR;

type RollbackDecision = Pick<RollbackRow, "patchId" | "fromVersion" | "toVersion" | "share" | "reason">;

export function decideRollback(step: Step, decision: RollbackDecision): void {
  const { release } = step;
  const { fromVersion, toVersion, reason } = decision;
  release.stableVersion = toVersion;
  supersedeOpenRollbacks(step);
  const rollback: RollbackRow = {
    ...decision,
    ...{ id: step.newId(), agentId: release.agentId, status: "decided", decidedAt: step.now },
    ...{ error: null, confirmedAt: null, overdueAt: null, restoredRuns: 0 },
    ...{ strayRuns: 0, lastStrayAt: null, reopenedAt: null },
  };
  release.rollbacks.unshift(rollback);
  const summary = `Decided to go back from version ${fromVersion} to version ${toVersion}.`;
  step.events.push(eventOf("rollback.decided", rollback, summary, { fromVersion, reason }));
}

/** Once the pointer moves again, the agent can no longer confirm the move before. */
export function supersedeOpenRollbacks({ release }: Step): void {
  for (const rollback of release.rollbacks.filter(isOpen)) rollback.status = "superseded";
}

/** Takes the agent's own word on what it runs. */
export function confirmByReport(step: Step, { version, candidateVersion, error }: VersionReport): void {
  const { rollbacks, stableVersion } = step.release;
  if (version !== stableVersion) return;
  if (error) {
    const [latest] = rollbacks;
    // One process may fail after another has confirmed, so a failure also overrides a confirmation.
    if (latest?.toVersion !== version || !["decided", "confirmed"].includes(latest.status)) return;
    Object.assign(latest, { status: "failed", confirmedAt: null, error });
    const summary = `The agent could not restore version ${version}: ${error}`;
    step.events.push(eventOf("rollback.failed", latest, summary, { error }));
    return;
  }
  for (const rollback of rollbacks.filter(isOpen)) {
    // While stray runs still come, the report is from some other process.
    const isContradicted = step.now < (rollback.lastStrayAt ?? -Infinity) + SWITCH_GRACE;
    if (candidateVersion !== rollback.fromVersion && !isContradicted)
      confirm(step, rollback, `The agent reports that it runs version ${version} again.`);
  }
}

/** Traces confirm a rollback for agents that send no reports, and show a process that has not followed it. */
export function confirmByRuns(step: Step, changes: RunChange[]): void {
  const { release } = step;
  for (const run of release.rollbacks.length > 0 ? arrivedRuns(changes) : []) {
    const withdrawal = withdrawalOf(release, run);
    if (withdrawal && run.endedAt >= withdrawal.decidedAt) withdrawal.restoredRuns = 0;
    if (withdrawal && startedAfterSwitch(run, withdrawal.decidedAt)) noteStray(step, withdrawal);
    if (run.configVersion !== release.stableVersion) continue;
    for (const rollback of release.rollbacks) {
      if (rollback.status !== "decided" || run.endedAt < rollback.decidedAt) continue;
      if (++rollback.restoredRuns < runsToConfirm(rollback)) continue;
      const streak = plural(rollback.restoredRuns, "run");
      confirm(
        step,
        rollback,
        `The agent runs version ${run.configVersion} again: ${streak} in a row named it.`,
      );
    }
  }
}

/** The rollback that took this run's version out of use, if one did. */
export function withdrawalOf({ stableVersion, rollbacks }: Release, run: Run): RollbackRow | undefined {
  const version = run.configVersion;
  if (version === stableVersion) return undefined;
  const last = rollbacks.find(
    ({ fromVersion, toVersion }) => fromVersion === version || toVersion === version,
  );
  return last?.fromVersion === version ? last : undefined;
}

/** Tells people, once, of a rollback that its agent has not confirmed in time. */
export function flagOverdue(step: Step): void {
  for (const rollback of step.release.rollbacks) {
    const { status, overdueAt, decidedAt, fromVersion, toVersion } = rollback;
    if (status !== "decided" || overdueAt !== null || step.now < decidedAt + OVERDUE_AFTER) continue;
    rollback.overdueAt = step.now;
    const summary = `The agent has not confirmed version ${toVersion} within ${OVERDUE_AFTER / MINUTE} minutes, and may still run version ${fromVersion}.`;
    step.events.push(eventOf("rollback.overdue", rollback, summary));
  }
}

/**
 * During a rollout the control runs the restored version too, so one such run proves nothing. This many
 * in a row would hardly occur if the withdrawn version still had its share.
 */
function runsToConfirm({ share, reopenedAt }: RollbackRow): number {
  const remaining = reopenedAt === null ? share : Math.min(share, STRAY_SHARE);
  return remaining >= 1 ? 1 : Math.ceil(Math.log(CHANCE_OF_LUCK) / Math.log(1 - remaining));
}

function noteStray(step: Step, rollback: RollbackRow): void {
  const { now } = step;
  rollback.strayRuns += 1;
  rollback.lastStrayAt = now;
  if (isOpen(rollback)) return;
  const notify = now >= (rollback.reopenedAt ?? -Infinity) + TELL_AGAIN_AFTER;
  // This event says more than `rollback.overdue` would.
  Object.assign(rollback, { status: "decided", confirmedAt: null, overdueAt: rollback.overdueAt ?? now });
  if (notify) rollback.reopenedAt = now;
  const { fromVersion, decidedAt } = rollback;
  const summary = `Version ${fromVersion} was withdrawn ${formatDuration(now - decidedAt)} ago, and a new run has used it. Some process has not followed the rollback.`;
  step.events.push({ ...eventOf("rollback.reopened", rollback, summary, { fromVersion }), notify });
}

function confirm(step: Step, rollback: RollbackRow, summary: string): void {
  Object.assign(rollback, { status: "confirmed", confirmedAt: step.now, error: null });
  step.events.push(eventOf("rollback.confirmed", rollback, summary));
}

function eventOf(
  type: EventType,
  { id, patchId, toVersion }: RollbackRow,
  summary: string,
  figures = {},
): ReleaseEvent {
  return { type, data: { summary, rollbackId: id, patchId: patchId ?? undefined, toVersion, ...figures } };
}
