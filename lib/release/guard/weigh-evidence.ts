import { REVIEW } from "@/lib/observe/scores/names";
import {
  carriesCost,
  compareCost,
  compareLatency,
  compareScore,
  compareSuccess,
  compareTail,
  compareTask,
  countsOfRate,
  isWithin,
  isWorse,
  type Comparison,
} from "./comparisons";
import type { EvidenceState } from "./evidence-state";
import { testGain, type GainTest } from "./gains";
import type { Arm, Gain, MetricName, Reading, RolloutPlan } from "./guard";
import type { Count } from "./rate-test";
import {
  AUDIT,
  AUDIT_MARGIN,
  correctedCounts,
  countsOfScore,
  LABELS,
  scoreRate,
  unevenScoring,
  type CountedScore,
} from "./scores";
import { BLATANT, checkedUnits, findShifts, hasBehaviour, LEAST_CHECKED, type ShiftResult } from "./shifts";
import { AIM, FAILURE, failureIn, MAX_TASKS, OTHER_TASKS, unitsOf } from "./tally";
import { matureAt } from "./timing";

// What the counts show: a status for each metric, task and gain. Verdicts and pages both start from this.

const LEAST_MARGIN = 0.02;
/** A score is noisier than an error, so its learned margin has a higher floor. Both are parts of its scale. */
const SCORE_MARGIN = { least: 0.05, most: 0.1 };
const MOST_MARGIN = 0.9;
/** Earlier runs weigh as this many in the base version's failure rate, so that the present soon takes over. */
const EARLIER_WEIGHT = 200;
/** With fewer successful control runs than this, there are no latencies to compare with. */
const MIN_CONTROL_SUCCESSES = 20;
/** A task with less of the traffic can stop a rollout, but does not hold up a keep. */
const MAJOR_TASK = 0.08;

export interface MetricResult {
  /** Its name in `settled`. */
  key: string;
  metric: MetricName;
  task?: string;
  score?: ScoreResult;
  comparison: Comparison | null;
  status: Reading["status"];
  /** Whether a keep needs it to be cleared. */
  isRequired: boolean;
}

export interface GainResult {
  key: string;
  problem: string | null;
  score: ScoreResult | null;
  test: GainTest | null;
  status: Gain["status"];
}

export interface Weighing {
  isMature: boolean;
  results: MetricResult[];
  gains: GainResult[];
  shifts: ShiftResult[];
  /** Whether a score or outcomes say how good the runs are. */
  isScored: boolean;
}

/** The scale that a score's comparison is on, and how many units of the thinner arm it rests on. */
export interface ScoreResult extends CountedScore {
  units: number;
  scored: number;
  labels?: number;
}

/** The base version's failure rate, from its earlier runs, weighing as at most `weight`, and the control's. */
export function baseFailureRate({ earlier, control }: EvidenceState, weight: number): number {
  const counted = Math.min(earlier.runs, weight);
  const { count = 0, sum = 0 } = control.rates[FAILURE] ?? {};
  const failures = counted > 0 ? (1 - earlier.successes / earlier.runs) * counted : 0;
  return (failures + sum + 0.5) / (counted + count + 1);
}

/** Ten points is nothing to an agent that fails half its runs, and a disaster to one that fails 1%. */
export function learnedMargin(failureRate: number, most: number): number {
  return Math.min(Math.max(Math.round(failureRate * 1000) / 1000, LEAST_MARGIN), most);
}

export function weighEvidence({ settings }: RolloutPlan, state: EvidenceState): Weighing {
  const isMature = state.timing.elapsed >= matureAt(state);
  const gains = weighGains(state, isMature);
  const rescues = gains[0]!.status === "shown";

  function find(metric: MetricName, comparison: Comparison | null, key: string = metric): MetricResult {
    const result: MetricResult = { key, metric, comparison, status: "open", isRequired: true };
    if (!comparison) return result;
    if (comparison.statistic(comparison.margin).z > 0) result.status = isWorse(comparison) ? "worse" : "open";
    else if (state.settled.includes(key) || (isMature && isWithin(comparison))) result.status = "cleared";
    return result;
  }

  /** A patch that turns failures into slow successes is slower only if it still is with failures as the slowest. */
  function findSlowness(metric: "latency" | "tail", compare: typeof compareLatency): MetricResult {
    const result = find(metric, compare(state, settings.latencyMargin));
    const fair = rescues && result.status !== "cleared" && compare(state, settings.latencyMargin, true);
    if (!fair) return result;
    // Rescued runs make the share of slow runs too noisy to clear, so there the estimate has to do.
    const isExplained = metric === "tail" ? fair.statistic(fair.margin).z <= 0 : isWithin(fair);
    return { ...result, status: isExplained ? "explained" : isWorse(fair) ? "worse" : "open" };
  }

  const margin = state.learnsMargin
    ? learnedMargin(baseFailureRate(state, EARLIER_WEIGHT), settings.successMargin)
    : settings.successMargin;
  const failures = countsOfRate(state, FAILURE);
  const results = [find("success", failures && compareSuccess(failures, margin))];

  const tasks = fewTasks(state);
  for (const { task, name, share } of tasks) {
    const counts = countsOfRate(state, failureIn(task));
    const result = find("success", counts && compareTask(counts, margin, tasks.length), failureIn(task));
    results.push({ ...result, task: name, isRequired: share >= MAJOR_TASK && counts !== null });
  }

  if (!curesOutage(state, gains[0]!)) {
    results.push(findSlowness("latency", compareLatency), findSlowness("tail", compareTail));
    if (carriesCost(state)) results.push(find("cost", compareCost(state, settings.costMargin)));
  }

  const isScored =
    state.scores.length > 0 ||
    [state.candidate, state.control].every(({ judged, runs }) => judged > runs / 2);
  const shifts = findShifts(state, rescuedShare(gains));
  for (const { score, rate, counts, margin } of scoreTests(state)) {
    const comparison = counts && compareScore(counts, margin, Math.max(state.scores.length, 1));
    // With no score, a shift in behaviour leaves it to people's labels.
    const isRequired = rate !== AUDIT || (!isScored && shifts.some(({ status }) => status === "shift"));
    if (comparison || isRequired) results.push({ ...find("score", comparison, rate), score, isRequired });
  }
  // An audited judge decides nothing by itself, but the runs need not wait for labels while it fails most of them.
  for (const score of state.scores.filter(({ audited }) => audited)) {
    const counts = countsOfScore(state, score);
    const result = find(
      "score",
      counts && compareScore(counts, BLATANT, state.scores.length),
      `unaudited:${score.name}`,
    );
    if (result.status === "worse")
      results.push({ ...result, score: { ...score, ...unitsOfScore(state, scoreRate(score.name)) } });
  }
  return { isMature, results, gains, shifts, isScored };
}

function rescuedShare(gains: GainResult[]): number {
  const rescues = gains.filter(({ status, score }) => status === "shown" && !score);
  return Math.max(0, ...rescues.map(({ test }) => test!.control - test!.candidate));
}

function unitsOfScore(state: EvidenceState, rate: string): Pick<ScoreResult, "units" | "scored"> {
  const [own, other] = [state.candidate.rates[rate]?.count ?? 0, state.control.rates[rate]?.count ?? 0];
  return { units: Math.min(own, other), scored: own + other };
}

/** Each counted score, and the audit's labels unless they correct one of those. Margins are on the scale 0 to 1. */
function scoreTests(
  state: EvidenceState,
): { score: ScoreResult; rate: string; counts: [Count, Count] | null; margin: number }[] {
  const byLabels = (name: string, rate: string): ScoreResult => {
    const units = unitsOfScore(state, rate);
    return { ...LABELS, name, ...units, labels: units.scored };
  };
  const tests = state.scores.map((score) => {
    const rate = scoreRate(score.name);
    if (score.audited)
      return {
        score: byLabels(score.name, `label:${score.name}`),
        rate,
        counts: correctedCounts(state, score.name),
        margin: Math.min(score.margin ?? AUDIT_MARGIN, MOST_MARGIN),
      };
    const counts = countsOfScore(state, score);
    const usual = counts ? (counts[1].bad + 0.5) / (counts[1].all + 1) : 1;
    const margin = score.margin
      ? Math.min(score.margin / (score.high - score.low), MOST_MARGIN)
      : Math.max(learnedMargin(usual, SCORE_MARGIN.most), SCORE_MARGIN.least);
    return { score: { ...score, ...unitsOfScore(state, rate) }, rate, counts, margin };
  });
  if (state.scores.some(({ audited }) => audited)) return tests;
  return [
    ...tests,
    {
      score: byLabels(REVIEW, AUDIT),
      rate: AUDIT,
      counts: countsOfScore(state, LABELS, AUDIT),
      margin: AUDIT_MARGIN,
    },
  ];
}

function weighGains(state: EvidenceState, isMature: boolean): GainResult[] {
  const subjects = [
    { rate: FAILURE, problem: null, score: null, counts: countsOfRate(state, FAILURE) },
    ...(state.aim === null
      ? []
      : [{ rate: AIM, problem: state.aim, score: null, counts: countsOfRate(state, AIM) }]),
    ...scoreTests(state).flatMap(({ rate, score, counts }) =>
      rate === AUDIT ? [] : { rate, problem: null, score, counts },
    ),
  ];
  return subjects.map(({ rate, problem, score, counts }) => {
    const key = `gain:${rate}`;
    const test = counts && testGain(counts, subjects.length);
    // Early on, a candidate whose failures are slow looks better than it is.
    const holds = (status: string, isFound: () => boolean) =>
      state.settled.includes(`${key}:${status}`) || (isMature && isFound());
    const isGain = test && test.z > 0 && holds("shown", () => test.isShown);
    const isNone =
      !isGain && test && test.control - test.candidate < test.sought && holds("ruled_out", test.isRuledOut);
    return { key, problem, score, test, status: isGain ? "shown" : isNone ? "ruled_out" : "open" };
  });
}

/** `task` is often free text. It is used only where a few values make up most of the runs. */
function fewTasks({
  tasks,
  candidate,
  control,
}: EvidenceState): { task: number; name: string; share: number }[] {
  const unitsIn = (task: number) =>
    (candidate.rates[failureIn(task)]?.count ?? 0) + (control.rates[failureIn(task)]?.count ?? 0);
  const units = unitsOf(candidate) + unitsOf(control);
  const found = tasks
    .map((name, index) => ({ task: index + 1, name, share: unitsIn(index + 1) / units }))
    .filter(({ task }) => unitsIn(task) > 2);
  const others = unitsIn(OTHER_TASKS);
  return (others <= units / 2 || tasks.length < MAX_TASKS) && found.length + Math.sign(others) > 1
    ? found
    : [];
}

/** A control that hardly ever succeeds must not hold back the patch that mends it. */
function curesOutage({ candidate, control }: EvidenceState, { test }: GainResult): boolean {
  const isDown =
    control.successes < Math.min(MIN_CONTROL_SUCCESSES, control.runs / 4) || (test?.control ?? 0) > 0.9;
  return isDown && candidate.successes >= MIN_CONTROL_SUCCESSES && Boolean(test?.isShown);
}

export const isUnsettled = ({ isRequired, status }: MetricResult): boolean => isRequired && status === "open";

export const hasGain = ({ gains }: Weighing): boolean => gains.some(({ status }) => status === "shown");

/** At share 1 the earlier runs have had longer to be scored, or were sampled less, so nothing is compared. */
export function unevenScore(
  { share }: RolloutPlan,
  state: EvidenceState,
): ({ name: string } & Record<Arm, number>) | undefined {
  if (share === 1) return undefined;
  return state.scores.flatMap(({ name }) => {
    const shares = unevenScoring(state, name);
    return shares ? { name, ...shares } : [];
  })[0];
}

/** Whether a keep must wait: for the checks on its runs, for enough of them, or on a shift that is not yet clear. */
export function awaitsBehaviour(
  { share, settings }: RolloutPlan,
  state: EvidenceState,
  { shifts, isScored, results }: Weighing,
): boolean {
  const { candidate, control, restsOn } = state;
  if (!hasBehaviour(state)) return false;
  if (candidate.checked < Math.min(restsOn ?? Infinity, candidate.withContent)) return true;
  const isVerified = isScored || results.some(({ key, status }) => key === AUDIT && status === "cleared");
  if (isVerified || unitsOf(candidate) >= settings.maxRuns) return false;
  // A control that hardly ever succeeds, or is made of earlier runs, will not have more to show.
  const willGrow = share < 1 && control.successes >= control.runs / 4;
  return (
    Math.min(checkedUnits(candidate), willGrow ? checkedUnits(control) : Infinity) < LEAST_CHECKED ||
    shifts.some(({ status }) => status === "suspect")
  );
}
