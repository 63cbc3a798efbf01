import { Refusal } from "@/lib/platform/core/errors";
import { formatPercent, plural } from "@/lib/platform/core/format";
import { HOUR, toIso } from "@/lib/platform/core/time";
import type { Assessment, Baseline, GuardContext, Observation, Verdict } from "@/lib/release/guard/guard";
import { guardFor } from "@/lib/release/guard/guards";
import { Ledger } from "@/lib/release/guard/ledger";
import {
  confirmByReport,
  confirmByRuns,
  decideRollback,
  flagOverdue,
  supersedeOpenRollbacks,
} from "./follow-rollback";
import { observationsOf, toGuardRun } from "./observations";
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
import { assess, planOf, type Decision } from "./rollout";
import { isPlotted } from "./rollout-points";

/**
 * What may replace each referral. Once an operator has been asked to weigh a patch, the guard no longer keeps
 * it, and still protects the runs that get it. A dry run goes on judging.
 */
const MAY_FOLLOW: Record<Decision, Decision[]> = {
  keep: ["roll_back", "trade_off", "unverified"],
  roll_back: ["keep", "trade_off"],
  inconclusive: ["roll_back", "trade_off"],
  trade_off: ["roll_back"],
  unverified: ["keep", "roll_back", "trade_off"],
};

/**
 * The life of a rollout, and of the rollback after it. This is pure: `release` is left as it is, and an input
 * that is not allowed in this state throws a Refusal.
 */
export function advanceRelease(
  release: Release,
  input: ReleaseInput,
  { now, newId, readRecord }: Pick<Step, "now" | "newId"> & { readRecord(key: string): unknown },
  observations: Observation[] = release.rollout ? observationsOf(release.rollout, input) : [],
): Transition {
  const ledger = new Ledger(readRecord);
  const step: Step = { release: structuredClone(release), events: [], points: [], ledger, now, newId };
  switch (input.type) {
    case "approve":
      approve(step, input);
      break;
    case "runs":
      confirmByRuns(step, input.changes);
      break;
    case "recount":
      startGuard(step, { ...input, learnsMargin: false, aim: null });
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
  }
  judge(step, observations);
  if (input.type === "time") referIfOverdue(step);
  schedule(step);
  return { release: step.release, events: step.events, points: step.points, ledger };
}

function approve(step: Step, approval: Approval): void {
  const { release, now } = step;
  const { patchId, title, version, afterSeq, share, prove, settings } = approval;
  if (runningIn(release))
    throw new Refusal(
      "conflict",
      "Another patch is on trial for this agent. Wait for its verdict, or end it.",
    );
  // A waiting patch's base is always stable, since moving the pointer makes the others stale.
  const [id, agentId, baseVersion] = [step.newId(), release.agentId, release.stableVersion!];
  release.rollout = {
    ...{ id, patchId, title, agentId, version, baseVersion, share, prove, afterSeq },
    ...{ startedAt: now, endedAt: null, dueAt: null, runningFor: agentId },
    ...{ verdict: null, reason: null, referral: null, assessment: null },
    ...{ candidateRuns: 0, controlRuns: 0, guardSettings: settings, guardState: null },
  };
  startGuard(step, approval);
  step.events.push({
    type: "patch.approved",
    data: {
      summary: `Approved "${title}": version ${version} is on trial for ${formatPercent(share)} of runs.`,
      ...{ patchId, rolloutId: id, version, baseVersion, share, prove },
      guard: settings,
    },
  });
}

function startGuard(
  step: Step,
  { earlier, learnsMargin, aim, scores }: Pick<Approval, keyof Baseline>,
): void {
  const rollout = step.release.rollout!;
  const plan = planOf(rollout);
  const baseline = { earlier: earlier.map((run) => toGuardRun(rollout, run)), learnsMargin, aim, scores };
  Object.assign(rollout, { assessment: null, guardState: guardFor(plan).start(plan, baseline, step.ledger) });
  copyCounts(rollout);
}

function copyCounts(rollout: RolloutState): void {
  const plan = planOf(rollout);
  const { candidate, control } = guardFor(plan).countsOf(plan, rollout.guardState);
  Object.assign(rollout, { candidateRuns: candidate.runs, controlRuns: control.runs });
}

function guardContext({ ledger, now }: Step, rollout: RolloutState): GuardContext<unknown> {
  return { plan: planOf(rollout), state: rollout.guardState, ledger, now };
}

/** Shows the guard what happened, one thing at a time, and stops at the one that decides. */
function judge(step: Step, observations: Observation[]): void {
  const rollout = runningIn(step.release);
  if (!rollout) return;
  const context = guardContext(step, rollout);
  for (const observation of observations) {
    const counted = rollout.candidateRuns;
    const verdict = guardFor(context.plan).observe(context, observation);
    copyCounts(rollout);
    if (rollout.candidateRuns > counted && isPlotted(rollout.candidateRuns)) plot(step, assess(rollout));
    if (verdict) actOn(step, rollout, verdict);
    if (rollout.endedAt !== null) return;
  }
}

function actOn(step: Step, rollout: RolloutState, verdict: Verdict): void {
  const { dryRun, requireBetter } = rollout.guardSettings;
  const fallsShort = verdict === "no_worse" && requireBetter && rollout.prove;
  const decision =
    verdict === "worse" || fallsShort
      ? "roll_back"
      : verdict === "better" || verdict === "no_worse"
        ? "keep"
        : verdict;
  const referred = rollout.referral?.verdict;
  if (referred && !MAY_FOLLOW[referred].includes(decision)) return;

  const summary =
    assess(rollout).summary +
    (fallsShort ? " This agent keeps only patches that are shown to be better." : "");
  const first = step.events.length;
  const isFinal = decision === "keep" || decision === "roll_back";
  rollout.verdict = isFinal && dryRun ? null : verdict;
  if (!isFinal || dryRun) refer(step, rollout, decision, summary);
  else if (decision === "keep") keep(step, summary);
  else withdrawCandidate(step, summary, rollout.baseVersion);
  for (const event of step.events.slice(first)) event.actor = "guard";
}

function deadlineOf({ referral, startedAt, guardSettings }: RolloutState): number {
  return referral ? Infinity : startedAt + Math.ceil(guardSettings.maxHours * HOUR);
}

/** Time alone never keeps a patch or takes it back. It is only a reason to ask. */
function referIfOverdue(step: Step): void {
  const rollout = runningIn(step.release);
  if (!rollout || deadlineOf(rollout) > step.now) return;
  const runs = `${plural(rollout.candidateRuns, "candidate run")} and ${plural(rollout.controlRuns, "control run")}`;
  rollout.verdict = "inconclusive";
  refer(
    step,
    rollout,
    "inconclusive",
    `Inconclusive after ${rollout.guardSettings.maxHours} h, with ${runs}.`,
  );
}

function schedule(step: Step): void {
  const rollout = runningIn(step.release);
  if (!rollout) return;
  const context = guardContext(step, rollout);
  const dueAt = Math.min(guardFor(context.plan).dueAt(context) ?? Infinity, deadlineOf(rollout));
  rollout.dueAt = dueAt === Infinity ? null : dueAt;
}

/** Asks an operator to decide. The rollout goes on meanwhile. */
function refer(step: Step, rollout: RolloutState, verdict: Decision, finding: string): void {
  const would = `Dry run: the guard would ${rollout.referral ? "now " : ""}have`;
  const prefix =
    verdict === "keep"
      ? `${would} kept this patch. `
      : verdict === "roll_back"
        ? `${would} rolled this patch back. `
        : "";
  const reason = prefix + finding;
  rollout.referral = { verdict, reason, at: toIso(step.now) };
  const { candidate, control, readings, scores, shifts, gains } = assess(rollout);
  step.events.push({
    type: "rollout.referred",
    actor: "guard",
    data: {
      summary: reason,
      patchId: rollout.patchId,
      verdict,
      candidate,
      control,
      readings,
      scores,
      shifts,
      gains,
    },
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
      verdict: rollout.verdict,
      ...figures,
    },
  });
  return rollout;
}

function plot({ release, points }: Step, assessment: Assessment): void {
  const readings = [...assessment.readings, ...assessment.scores];
  if (readings.length > 0) points.push({ candidateRuns: release.rollout!.candidateRuns, readings });
}
