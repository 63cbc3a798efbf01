import { groupBy } from "@/lib/platform/core/collections";
import { HOUR, SECOND } from "@/lib/platform/core/time";
import { countsOf } from "./arm-counts";
import { assessEvidence } from "./assess-evidence";
import {
  countDue,
  countEarlier,
  countRates,
  countRun,
  countStart,
  forgetRun,
  MAX_TASKS,
  taskName,
} from "./count-runs";
import { evidenceState, type EvidenceContext, type EvidenceState } from "./evidence-state";
import type { Guard, GuardRun, RolloutPlan, Verdict } from "./guard";
import { splitObjection } from "./split";
import { isImplausible } from "./streak";
import { noTally, unitsOf } from "./tally";
import {
  advanceClock,
  LONGEST_TIMEOUT,
  matureAt,
  overdueAfter,
  startTiming,
  timeoutsKnownAt,
  updatePercentiles,
} from "./timing";
import { baseFailureRate, weighEvidence, type Weighing } from "./weigh-evidence";

/** After each run at first, and then each time that the runs have grown by a fiftieth. */
const LOOK_EVERY = 1 / 50;
/** A cost is set against a gain once it is this many standard errors past its margin. */
const CLEARLY_PAST = 1.5;
/** With fewer failures than this to cure, slowness or cost is not worth waiting for a gain. */
const LEAST_TO_GAIN = 0.04;

type Cause = EvidenceState["cause"];

/** Cost and latency show long before a gain in success does. While one is likely, they roll nothing back. */
function mayGain(state: EvidenceState, { gains }: Weighing): boolean {
  const base = baseFailureRate(state, 10);
  const halvesFailures = base >= LEAST_TO_GAIN && (gains[0]!.test?.candidate ?? 0) < base / 2;
  return halvesFailures || gains.some(({ test }) => test && test.z >= 1);
}

function causeOf(plan: RolloutPlan, state: EvidenceState, weighing: Weighing): Cause {
  const { isMature, results, gains } = weighing;
  const [harm] = results.filter(({ status }) => status === "worse");
  if (harm?.metric === "success") return harm.task === undefined ? "success" : "task";

  const hasGain = gains.some(({ status }) => status === "shown");
  const { maxRuns, maxHours } = plan.settings;
  const isAtLimit =
    isMature && (unitsOf(state.candidate) >= maxRuns || state.timing.elapsed >= maxHours * HOUR);
  if (harm && !hasGain) return isAtLimit || !mayGain(state, weighing) ? harm.metric : null;
  if (harm) {
    const isClear = results.some(
      ({ status, comparison }) =>
        status === "worse" && comparison!.statistic(comparison!.margin).z >= CLEARLY_PAST,
    );
    return isAtLimit || isClear ? "trade_off" : null;
  }

  if (!isMature || results.some(({ isRequired, status }) => isRequired && status === "open"))
    return isAtLimit ? "limit" : null;
  if (splitObjection(plan, state)) {
    return isAtLimit && state.timing.elapsed >= state.timing.first!.elapsed + LONGEST_TIMEOUT
      ? "split"
      : null;
  }
  const isAnswered =
    !plan.prove || hasGain || isAtLimit || gains.every(({ status }) => status === "ruled_out");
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
      return weighing.gains.some(({ status }) => status === "shown") ? "better" : "no_worse";
    case "trade_off":
      return "trade_off";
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

  start(plan, { earlier, learnsMargin, aim }, ledger) {
    const known = earlier.filter((run) => run.isJudged || !plan.settings.awaitOutcomes);
    const state: EvidenceState = {
      ...{ version: 2, learnsMargin, candidate: noTally(), control: noTally() },
      // Earlier runs are not checked for the problem again, so at share 1 there is no rate to compare with.
      aim: plan.share === 1 ? null : aim,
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
    else if (observation.type === "rates") countRates(context, observation.id, observation.rates);
    countDue(context);

    if (hasBadStreak(context)) {
      state.cause = "streak";
      return "worse";
    }
    const isDue = state.sinceLook > LOOK_EVERY * state.candidate.runs;
    return isDue || observation.type === "time" ? look(context) : null;
  },

  dueAt({ plan, state }) {
    const { elapsed, lead } = state.timing;
    const times = [
      state.sinceLook > 0 ? elapsed + SECOND : Infinity,
      state.held[0]?.[1] ?? Infinity,
      (state.underWay[0]?.[1] ?? Infinity) + overdueAfter(state.timing),
      matureAt(state),
      timeoutsKnownAt(state),
    ];
    const next = Math.min(...times.filter((time) => time > elapsed));
    return next === Infinity ? null : Math.ceil(plan.startedAt + next - lead);
  },

  countsOf: (_plan, { candidate, control }) => ({ candidate, control }),

  assess: assessEvidence,
};
