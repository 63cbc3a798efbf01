import {
  carriesCost,
  compareCost,
  compareLatency,
  compareSuccess,
  compareTail,
  compareTask,
  countsOfRate,
  isWithin,
  isWorse,
  type Comparison,
} from "./comparisons";
import { MAX_TASKS } from "./count-runs";
import type { EvidenceState } from "./evidence-state";
import { testGain, type GainTest } from "./gains";
import type { Gain, MetricName, Reading, RolloutPlan } from "./guard";
import { AIM, FAILURE, failureIn, OTHER_TASKS, unitsOf } from "./tally";
import { matureAt } from "./timing";

// What the counts show: a status for each metric, task and gain. Verdicts and pages both start from this.

const LEAST_MARGIN = 0.02;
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
  comparison: Comparison | null;
  status: Reading["status"];
  /** Whether a keep needs it to be cleared. */
  isRequired: boolean;
}

export interface GainResult {
  key: string;
  problem: string | null;
  test: GainTest | null;
  status: Gain["status"];
}

export interface Weighing {
  isMature: boolean;
  results: MetricResult[];
  gains: GainResult[];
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
  return { isMature, results, gains };
}

function weighGains(state: EvidenceState, isMature: boolean): GainResult[] {
  const subjects = [
    { name: FAILURE, problem: null },
    ...(state.aim === null ? [] : [{ name: AIM, problem: state.aim }]),
  ];
  return subjects.map(({ name, problem }) => {
    const [key, counts] = [`gain:${name}`, countsOfRate(state, name)];
    const test = counts && testGain(counts, subjects.length);
    // Early on, a candidate whose failures are slow looks better than it is.
    const holds = (status: string, isFound: () => boolean) =>
      state.settled.includes(`${key}:${status}`) || (isMature && isFound());
    const isGain = test && test.z > 0 && holds("shown", () => test.isShown);
    const isNone =
      !isGain && test && test.control - test.candidate < test.sought && holds("ruled_out", test.isRuledOut);
    return { key, problem, test, status: isGain ? "shown" : isNone ? "ruled_out" : "open" };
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
