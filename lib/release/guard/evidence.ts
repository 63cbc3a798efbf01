import { groupBy } from "@/lib/platform/core/collections";
import { HOUR, SECOND } from "@/lib/platform/core/time";
import { countsOf } from "./arm-counts";
import { assessEvidence } from "./assess-evidence";
import { countChecks, countDue, countEarlier, countRun, countStart, forgetRun, taskName } from "./count-runs";
import { evidenceState, type EvidenceContext, type EvidenceState } from "./evidence-state";
import type { Guard, GuardRun, RolloutPlan, Verdict } from "./guard";
import { AUDIT, scoresToCount } from "./scores";
import { splitObjection } from "./split";
import { isImplausible } from "./streak";
import { MAX_TASKS, noTally, unitsOf } from "./tally";
import {
  advanceClock,
  LONGEST_TIMEOUT,
  matureAt,
  overdueAfter,
  startTiming,
  timeoutsKnownAt,
  updatePercentiles,
} from "./timing";
import {
  awaitsBehaviour,
  baseFailureRate,
  hasGain,
  isUnsettled,
  unevenScore,
  weighEvidence,
  type Weighing,
} from "./weigh-evidence";

/** After each run at first, and then each time that the runs have grown by a fiftieth. */
const LOOK_EVERY = 1 / 50;
/** A cost is set against a gain once it is this many standard errors past its margin. */
const CLEARLY_PAST = 1.5;
/** With fewer failures than this to cure, slowness or cost is not worth waiting for a gain. */
const LEAST_TO_GAIN = 0.04;

type Cause = EvidenceState["cause"];

/** Cost and latency show long before a gain does. While one is likely, they roll nothing back. */
function mayGain(state: EvidenceState, { gains }: Weighing): boolean {
  const base = baseFailureRate(state, 10);
  // A real gain grows clearer with the runs, and a lucky one does not.
  const likely = Math.max(1, Math.sqrt(unitsOf(state.candidate) / 50));
  const halvesFailures = base >= LEAST_TO_GAIN && (gains[0]!.test?.candidate ?? 0) < base / 2;
  return (
    halvesFailures ||
    gains.some(({ test, score }) => (score ? !test?.isUnlikely() : test && test.z >= likely))
  );
}

function harmOf(state: EvidenceState, weighing: Weighing, isAtLimit: boolean): Cause | "undecided" {
  const harms = weighing.results.filter(({ status }) => status === "worse");
  const inQuality = harms.find(({ metric }) => metric === "success" || metric === "score");
  if (inQuality) return inQuality.task === undefined ? inQuality.metric : "task";
  if (weighing.shifts.some(({ status }) => status === "collapse")) return "collapse";
  if (harms.length === 0) return null;
  if (!hasGain(weighing)) return isAtLimit || !mayGain(state, weighing) ? harms[0]!.metric : "undecided";
  const isClear = harms.some(({ comparison }) => comparison!.statistic(comparison!.margin).z >= CLEARLY_PAST);
  return isAtLimit || isClear ? "trade_off" : "undecided";
}

/** Whether it is people's labels that are missing. A shift that a gain still to be shown might explain can wait. */
function isUnverified(state: EvidenceState, weighing: Weighing): boolean {
  const { results, shifts, gains } = weighing;
  const unsettled = results.filter(isUnsettled);
  if (!unsettled.some(({ key }) => key === AUDIT))
    return unsettled.length > 0 && unsettled.every(({ score }) => score?.labels !== undefined);
  const mayBeRescue = gains[0]!.status === "open" && !hasGain(weighing) && mayGain(state, weighing);
  return !mayBeRescue || shifts.some(({ status, sign }) => status === "shift" && !sign.comesWithRescue);
}

function causeOf(plan: RolloutPlan, state: EvidenceState, weighing: Weighing): Cause {
  const { isMature, results, gains } = weighing;
  const { maxRuns, maxHours } = plan.settings;
  const { elapsed, first } = state.timing;
  // Scores may come days after their runs, so while one is open it is the scored runs that count toward the limit.
  const units = Math.min(
    unitsOf(state.candidate),
    ...results.filter(isUnsettled).map(({ score }) => score?.units ?? Infinity),
  );
  const isOutOfTime = elapsed >= maxHours * HOUR;
  const isAtLimit = isMature && (units >= maxRuns || isOutOfTime);

  const harm = harmOf(state, weighing, isAtLimit);
  if (harm) return harm === "undecided" ? null : harm;
  if (!isMature) return null;
  if (isUnverified(state, weighing)) return "unverified";
  if (results.some(isUnsettled)) return isAtLimit ? "limit" : null;
  if (splitObjection(plan, state) || unevenScore(plan, state))
    return isAtLimit && elapsed >= first!.elapsed + LONGEST_TIMEOUT ? "split" : null;

  state.restsOn ??= state.candidate.withContent;
  if (elapsed < (state.spansDueAt ?? 0)) return null;
  if (!isOutOfTime && awaitsBehaviour(plan, state, weighing)) return null;
  const isAnswered =
    !plan.prove ||
    hasGain(weighing) ||
    isAtLimit ||
    gains.every(({ status, score }) => status === "ruled_out" || score?.labels !== undefined);
  return isAnswered ? "cleared" : null;
}

function look({ plan, state }: EvidenceContext): Verdict | null {
  state.sinceLook = 0;
  updatePercentiles(state.timing);
  const weighing = weighEvidence(plan, state);
  const settled = [
    ...weighing.results.filter(({ status }) => status === "cleared").map(({ key }) => key),
    ...weighing.gains.filter(({ status }) => status !== "open").map(({ key, status }) => `${key}:${status}`),
  ];
  for (const key of settled) if (!state.settled.includes(key)) state.settled.push(key);

  switch ((state.cause = causeOf(plan, state, weighing))) {
    case null:
      return null;
    case "cleared":
      return hasGain(weighing) ? "better" : "no_worse";
    case "trade_off":
    case "unverified":
      return state.cause;
    case "limit":
    case "split":
      return "inconclusive";
    default:
      return "worse";
  }
}

function hasBadStreak({ plan, state }: EvidenceContext): boolean {
  const { streak, earlier, control, split, underWay } = state;
  if (!streak) return false;
  const history = { runs: earlier.runs + control.runs, successes: earlier.successes + control.successes };
  return isImplausible(
    streak,
    { history, controlRuns: Math.max(control.runs, split.control), underWay: underWay.length },
    plan,
  );
}

/** The earlier runs tell which tasks recur, and those get their places first. */
function commonTasks(earlier: GuardRun[]): string[] {
  const byTask = groupBy(
    earlier.filter((run) => run.task),
    (run) => taskName(run.task!),
  );
  return [...byTask]
    .filter(([, runs]) => runs.length > 1)
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, MAX_TASKS)
    .map(([task]) => task);
}

/** Sequential tests that stay valid however often they are looked at. docs/guard.md has the method. */
export const evidenceGuard: Guard<EvidenceState> = {
  storedState: evidenceState,

  start(plan, { earlier, learnsMargin, aim, scores }, ledger) {
    const known = earlier.filter((run) => run.isJudged || !plan.settings.awaitOutcomes);
    const state: EvidenceState = {
      ...{ version: 2, learnsMargin, candidate: noTally(), control: noTally() },
      ...{ aim, tools: [], replies: { candidate: [], control: [] }, restsOn: null },
      scores: scoresToCount([], scores),
      earlier: countsOf(plan.share === 1 ? [] : known),
      tasks: commonTasks(earlier),
      timing: startTiming(plan, earlier),
      ...{ early: [], held: [], underWay: [], hearsOfStarts: false, split: { candidate: 0, control: 0 } },
      ...{ streak: null, settled: [], sinceLook: 0, cause: null },
    };
    if (plan.share === 1)
      for (const run of earlier) countEarlier({ plan, state, ledger, now: plan.startedAt }, run);
    state.sinceLook = 0;
    return state;
  },

  observe(context, observation) {
    const { state } = context;
    advanceClock(context, observation.type === "run" && observation.run.arm ? observation.run : undefined);
    if (observation.type === "run") countRun(context, observation.run, observation.isEarlier);
    else if (observation.type === "gone") forgetRun(context, observation.id);
    else if (observation.type === "start") countStart(context, observation.run);
    else if (observation.type === "scores") state.scores = scoresToCount(state.scores, observation.scores);
    else if (observation.type === "checks") countChecks(context, observation.id, observation.checks);
    countDue(context);

    if (hasBadStreak(context)) {
      state.cause = "streak";
      return "worse";
    }
    const hasItsChecks = observation.type === "checks" && state.candidate.checked === state.restsOn;
    const isDue = hasItsChecks || state.sinceLook > LOOK_EVERY * state.candidate.runs;
    return isDue || observation.type === "time" ? look(context) : null;
  },

  dueAt({ plan, state }) {
    const { elapsed, lead } = state.timing;
    const times = [
      state.sinceLook > 0 ? elapsed + SECOND : Infinity,
      state.held[0]?.[1] ?? Infinity,
      (state.underWay[0]?.[1] ?? Infinity) + overdueAfter(state.timing),
      matureAt(state),
      state.spansDueAt ?? Infinity,
      timeoutsKnownAt(state),
    ];
    const next = Math.min(...times.filter((time) => time > elapsed));
    return next === Infinity ? null : Math.ceil(plan.startedAt + next - lead);
  },

  heldRuns: ({ held }) => held.map(([id]) => id),

  countsOf: (_plan, { candidate, control }) => ({ candidate, control }),

  assess: assessEvidence,
};
