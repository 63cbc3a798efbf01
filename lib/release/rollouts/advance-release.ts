import type { RunChange } from "@/lib/observe/traces/run-change";
import { Refusal } from "@/lib/platform/core/errors";
import { formatPercent, plural } from "@/lib/platform/core/format";
import { HOUR, toIso } from "@/lib/platform/core/time";
import type { Assessment, Decision } from "@/lib/release/guard/guard";
import { guardFor } from "@/lib/release/guard/guards";
import {
  confirmByReport,
  confirmByRuns,
  decideRollback,
  flagOverdue,
  supersedeOpenRollbacks,
} from "./follow-rollback";
import {
  runningIn,
  type Approval,
  type Release,
  type ReleaseInput,
  type RollbackRequest,
  type RolloutState,
  type Step,
  type Transition,
} from "./release";
import { assess } from "./rollout";
import { isPlotted } from "./rollout-points";
import { showToGuard } from "./show-to-guard";

/**
 * The life of a rollout, and of the rollback after it. This is pure: `release` is left as it is, and an input
 * that is not allowed in this state throws a Refusal.
 */
export function advanceRelease(
  release: Release,
  input: ReleaseInput,
  { now, newId }: Pick<Step, "now" | "newId">,
): Transition {
  const step: Step = { release: structuredClone(release), events: [], points: [], now, newId };
  switch (input.type) {
    case "approve":
      approve(step, input);
      break;
    case "runs":
      confirmByRuns(step, input.changes);
      judge(step, input.changes);
      break;
    case "report":
      confirmByReport(step, input);
      break;
    case "keep":
      if (runningIn(release)?.patchId !== input.patchId)
        throw new Refusal("conflict", "Only a patch on trial can be kept.");
      keep(step, input.reason);
      break;
    case "roll_back":
      rollBack(step, input);
      break;
    case "time":
      flagOverdue(step);
      referIfOverdue(step);
  }
  return { release: step.release, events: step.events, points: step.points };
}

function approve(
  step: Step,
  { patchId, title, version, afterSeq, earlier, share, settings }: Approval,
): void {
  const { release, now } = step;
  if (runningIn(release))
    throw new Refusal(
      "conflict",
      "Another patch is on trial for this agent. Wait for its verdict, or end it.",
    );
  // A waiting patch's base is always stable, since moving the pointer makes the others stale.
  const [id, agentId, baseVersion, plan] = [
    step.newId(),
    release.agentId,
    release.stableVersion!,
    { share, settings },
  ];
  release.rollout = {
    ...{ id, patchId, title, agentId, version, baseVersion, share, afterSeq },
    ...{ startedAt: now, endedAt: null, runningFor: agentId, reason: null, referral: null, assessment: null },
    dueAt: now + Math.round(settings.maxHours * HOUR),
    candidateRuns: 0,
    controlRuns: share === 1 ? earlier.length : 0,
    guardSettings: settings,
    guardState: guardFor(plan).start(plan, earlier),
  };
  step.events.push({
    type: "patch.approved",
    data: {
      summary: `Approved "${title}": version ${version} is on trial for ${formatPercent(share)} of runs.`,
      ...{ patchId, rolloutId: id, version, baseVersion, share },
      guard: settings,
    },
  });
}

/** Shows new and changed runs to the guard in order, and stops at the one that decides. */
function judge(step: Step, changes: RunChange[]): void {
  const rollout = runningIn(step.release);
  if (!rollout) return;
  for (const change of changes) {
    const counted = rollout.candidateRuns;
    const decision = showToGuard(rollout, change);
    if (rollout.candidateRuns > counted && isPlotted(rollout.candidateRuns)) plot(step, assess(rollout));
    if (decision) actOn(step, rollout, decision);
    if (rollout.endedAt !== null) return;
  }
}

function actOn(step: Step, rollout: RolloutState, decision: Decision): void {
  const referred = rollout.referral?.verdict;
  // Once it is inconclusive the operator decides on keeping. The guard still protects the candidate's runs.
  const isNews = { inconclusive: !referred, keep: referred !== "inconclusive", roll_back: true }[decision];
  if (!isNews || decision === referred) return;
  const { summary } = assess(rollout);
  const first = step.events.length;
  if (decision === "inconclusive" || rollout.guardSettings.dryRun) refer(step, rollout, decision, summary);
  else if (decision === "keep") keep(step, summary);
  else withdrawCandidate(step, summary, rollout.baseVersion);
  for (const event of step.events.slice(first)) event.actor = "guard";
}

/** Time passing is never a verdict, only a reason to ask. */
function referIfOverdue(step: Step): void {
  const rollout = runningIn(step.release);
  if (!rollout || rollout.dueAt === null || rollout.dueAt > step.now) return;
  const runs = `${plural(rollout.candidateRuns, "candidate run")} and ${plural(rollout.controlRuns, "control run")}`;
  refer(
    step,
    rollout,
    "inconclusive",
    `Inconclusive after ${rollout.guardSettings.maxHours} h, with ${runs}.`,
  );
}

/** Asks an operator to decide. The rollout goes on meanwhile. */
function refer(step: Step, rollout: RolloutState, verdict: Decision, finding: string): void {
  const dryRun = `Dry run: the guard would ${rollout.referral ? "now " : ""}have`;
  const prefix = {
    keep: `${dryRun} kept this patch. `,
    roll_back: `${dryRun} rolled this patch back. `,
    inconclusive: "",
  };
  const reason = prefix[verdict] + finding;
  rollout.referral = { verdict, reason, at: toIso(step.now) };
  rollout.dueAt = null;
  const { candidate, control, readings } = assess(rollout);
  step.events.push({
    type: "rollout.referred",
    actor: "guard",
    data: { summary: reason, patchId: rollout.patchId, verdict, candidate, control, readings },
  });
}

function keep(step: Step, reason: string): void {
  step.release.stableVersion = end(step, "kept", reason).version;
  supersedeOpenRollbacks(step);
}

function rollBack(step: Step, { reason, fromVersion, toVersion: wanted, stable }: RollbackRequest): void {
  const { release } = step;
  const rollout = runningIn(release);
  const inUse = rollout?.version ?? release.stableVersion!;
  if (fromVersion && fromVersion !== inUse) {
    throw new Refusal(
      "conflict",
      `fromVersion: is ${fromVersion}, but version ${inUse} is ${rollout ? "on trial" : "stable, and none is on trial"}. Nothing was rolled back.`,
    );
  }
  if (wanted === inUse)
    throw new Refusal(
      "conflict",
      `toVersion: ${wanted} is ${rollout ? "the version on trial" : "stable already"}`,
    );
  if (rollout) return withdrawCandidate(step, reason, wanted ?? rollout.baseVersion);

  const toVersion = wanted ?? stable.baseVersion;
  if (toVersion === null)
    throw new Refusal("conflict", `Version ${inUse} is the first; there is none to go back to.`);
  decideRollback(step, { patchId: stable.patchId, fromVersion: inUse, toVersion, share: 1, reason });
}

function withdrawCandidate(step: Step, reason: string, toVersion: number): void {
  const { patchId, version, share } = end(step, "rolled_back", reason);
  decideRollback(step, { patchId, fromVersion: version, toVersion, share, reason });
}

function end(step: Step, status: "kept" | "rolled_back", reason: string): RolloutState {
  const rollout = step.release.rollout!;
  const assessment = assess(rollout);
  Object.assign(rollout, { runningFor: null, dueAt: null, endedAt: step.now, reason, assessment });
  plot(step, assessment);
  const { summary: _, runsNeeded: __, ...figures } = assessment;
  step.events.push({
    type: `patch.${status}`,
    data: {
      summary: `${status === "kept" ? "Kept" : "Rolled back"} "${rollout.title}". ${reason}`,
      ...{ patchId: rollout.patchId, reason, rolloutId: rollout.id, version: rollout.version },
      ...figures,
    },
  });
  return rollout;
}

function plot({ release, points }: Step, { readings }: Assessment): void {
  if (readings.length > 0) points.push({ candidateRuns: release.rollout!.candidateRuns, readings });
}
