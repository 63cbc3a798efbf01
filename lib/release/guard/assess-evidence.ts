import { formatCount, formatDuration, formatPercent, plural } from "@/lib/platform/core/format";
import { figuresOf } from "./arm-counts";
import { isWithin } from "./comparisons";
import { describeChange, describeGain, describeLevels, formatChange, METRIC_WORDS } from "./describe-reading";
import type { EvidenceState } from "./evidence-state";
import type { ArmFigures, Assessment, Gain, Reading, RolloutPlan } from "./guard";
import { growthNeeded, intervalOf } from "./readings";
import { splitObjection } from "./split";
import { runsIn } from "./streak";
import { unitsOf, type Tally } from "./tally";
import { matureAt } from "./timing";
import { weighEvidence, type MetricResult, type Weighing } from "./weigh-evidence";

const MIN_RUNS_TO_WARN = 30;
const MIN_RUNS_TO_ESTIMATE = 10;
/** In standard errors. Wide, because the split is looked at after every run. */
const SPLIT_TOLERANCE = 4;
/** A task is named as the likely cause when its own fall is this many standard errors. */
const TASK_STANDS_OUT = 2;

const list = (items: string[]): string => new Intl.ListFormat("en-GB").format(items);

export function assessEvidence(plan: RolloutPlan, state: EvidenceState): Assessment {
  const weighing = weighEvidence(plan, state);
  const readings = weighing.results.flatMap((result) => (result.comparison ? readingOf(result) : []));
  const gains = weighing.gains.flatMap(({ problem, status, test }): Gain[] => {
    if (!test) return [];
    const level = (rate: number) => (problem === null ? 1 - rate : rate);
    return [
      {
        problem,
        status,
        candidate: level(test.candidate),
        control: level(test.control),
        sought: test.sought,
      },
    ];
  });
  const isUndecided = state.cause === null || state.cause === "limit";
  return {
    summary: summarize(plan, state, weighing, readings, gains),
    candidate: armFigures(state.candidate),
    control: armFigures(state.control),
    controlSource: plan.share === 1 ? "earlier" : "concurrent",
    readings: readings.filter(({ task }) => task === undefined),
    tasks: readings.filter(({ task }) => task !== undefined),
    gains,
    runsNeeded: isUndecided ? runsNeeded(state, weighing.results.filter(isOpen)) : null,
    warnings: warnings(plan, state),
  };
}

const isOpen = ({ isRequired, status }: MetricResult): boolean => isRequired && status === "open";

function readingOf({ metric, task, status, comparison }: MetricResult): Reading {
  const { margin, levels } = comparison!;
  const { harm, lower, upper } = intervalOf(comparison!);
  // What one look has ruled out stays ruled out, so a cleared band ends at the margin or before it.
  const most = status === "cleared" ? margin : Infinity;
  return {
    metric,
    ...(task !== undefined && { task }),
    status,
    margin,
    harm: Math.min(harm, most),
    lower: Math.min(lower, most),
    upper: Math.min(upper, most),
    ...levels(),
  };
}

function armFigures(tally: Tally): ArmFigures {
  return {
    ...figuresOf(tally),
    ...(unitsOf(tally) < tally.runs && { sessions: unitsOf(tally) }),
    ...(tally.overdue > 0 && { overdue: tally.overdue }),
  };
}

function nameOf({ metric, task }: Pick<Reading, "metric" | "task">): string {
  return METRIC_WORDS[metric].name + (task === undefined ? "" : ` in the task "${task}"`);
}

function summarize(
  plan: RolloutPlan,
  state: EvidenceState,
  weighing: Weighing,
  readings: Reading[],
  gains: Gain[],
): string {
  const { cause, candidate, control, earlier, streak } = state;
  const sessions = unitsOf(candidate) < candidate.runs ? ` in ${plural(unitsOf(candidate), "session")}` : "";
  const after = `after ${plural(candidate.runs, "candidate run")}${sessions} and ${plural(control.runs, plan.share === 1 ? "earlier run" : "control run")}`;
  const unsettled = list(weighing.results.filter(isOpen).map(nameOf));
  const shown = gains.filter(({ status }) => status === "shown");
  const harms = readings.filter(({ status }) => status === "worse");
  const levelsOf = (some: Reading[]) =>
    some.map((reading) => `${nameOf(reading)} ${describeLevels(reading)}`);

  switch (cause) {
    case null:
      if (candidate.runs === 0)
        return state.timing.first
          ? "No run of the candidate counts yet."
          : "No run has used the candidate yet.";
      return `No verdict ${after}: ${describeWait(plan, state, weighing, harms)}.`;
    case "limit":
      return `Inconclusive ${after}: the evidence on ${unsettled} points neither way.`;
    case "split":
      return `Inconclusive ${after}: the runs that reported are within every margin, but too few of the candidate's did.`;
    case "trade_off":
      return `A trade-off, ${after}. The gain: ${list(shown.map(describeGain))}. The price: ${list(levelsOf(harms))}.`;
    case "cleared": {
      const main = readings.filter(
        ({ metric, task, status }) => metric !== "tail" && task === undefined && status === "cleared",
      );
      if (shown.length === 0)
        return `The candidate is within every margin ${after}: ${list(levelsOf(main))}.${describeNoGain(plan, gains)}`;
      const rest = main.filter(({ metric }) => metric !== "success" || shown[0]!.problem !== null);
      return [
        `The candidate is better ${after}: ${list(shown.map(describeGain))}.`,
        ...(rest.length > 0 ? [`Within their margins: ${list(levelsOf(rest))}.`] : []),
        ...(readings.some(({ status }) => status === "explained")
          ? ["Its slower runs are explained by those that it rescued."]
          : []),
      ].join(" ");
    }
    case "streak": {
      const [runs, successes] = [earlier.runs + control.runs, earlier.successes + control.successes];
      return `The candidate failed ${plural(streak ? runsIn(streak) : 0, "run")} in a row, ${
        control.runs === 0
          ? "with no control run to compare"
          : `while the base version succeeded in ${formatPercent(successes / runs)} of ${plural(runs, "run")}`
      }.`;
    }
    default: {
      // Runs may have come since the look that found it.
      const reading = harms[0] ?? readings.find(({ metric }) => metric === cause) ?? readings[0]!;
      const slow =
        reading.slowFromMs === undefined
          ? "slow for their task"
          : `over ${formatDuration(reading.slowFromMs)}`;
      const subject = reading.metric === "tail" ? `tail latency, in runs ${slow}` : nameOf(reading);
      return [
        `The candidate is worse on ${subject}: ${describeLevels(reading)}, a change of ${describeChange(reading)}, ${after}.`,
        ...(cause === "success" ? describeWorstTask(weighing) : []),
        ...(candidate.overdue > 0
          ? [`${formatCount(candidate.overdue)} of its runs started and never reported, and count as failed.`]
          : []),
      ].join(" ");
    }
  }
}

function describeWait(
  plan: RolloutPlan,
  state: EvidenceState,
  { isMature, results }: Weighing,
  harms: Reading[],
): string {
  if (harms.length > 0)
    return `it is worse on ${list(harms.map(nameOf))}, and more are needed to tell what it gains for that`;
  const open = results.filter(
    (result) => isOpen(result) && !(result.comparison && isWithin(result.comparison)),
  );
  if (open.length > 0) return `more are needed on ${list(open.map(nameOf))}`;
  if (!isMature)
    return `slow runs get ${formatDuration(matureAt(state) - state.timing.first!.elapsed)} from its start to arrive`;
  if (splitObjection(plan, state))
    return "the candidate has less than its share of runs, and the rest may still be running or lost";
  return "it is within every margin, and more are needed to tell whether it helps";
}

function describeNoGain({ prove }: RolloutPlan, gains: Gain[]): string {
  if (!prove) return "";
  const ruledOut = gains.filter(({ status }) => status === "ruled_out");
  const limits = ruledOut.map(
    ({ problem, sought }) =>
      `${formatChange(sought).slice(1)} points in ${problem === null ? "success" : `"${problem}"`}`,
  );
  return ` It is not shown to help${limits.length > 0 ? `: a gain of ${limits.join(" or of ")} is ruled out` : ""}.`;
}

function describeWorstTask({ results }: Weighing): string[] {
  const [worst] = results
    .flatMap(({ task, comparison }) =>
      task === undefined || !comparison ? [] : { task, ...comparison.levels(), ...comparison.statistic(0) },
    )
    .sort((a, b) => b.z - a.z);
  return worst && worst.z >= TASK_STANDS_OUT
    ? [
        `It fell most clearly in the task "${worst.task}": ${formatPercent(worst.candidate)} against ${formatPercent(worst.control)}.`,
      ]
    : [];
}

/** To the first rollback if an estimate is past its margin, and otherwise to the last clearance. */
function runsNeeded({ candidate }: EvidenceState, open: MetricResult[]): number | null {
  if (unitsOf(candidate) < MIN_RUNS_TO_ESTIMATE || open.length === 0) return null;
  const comparisons = open.map(({ comparison }) => comparison);
  const failing = comparisons.filter(
    (comparison) => comparison && comparison.statistic(comparison.margin).z > 0,
  );
  const growth =
    failing.length > 0
      ? Math.min(...failing.map((comparison) => growthNeeded(comparison!, "worse")))
      : Math.max(
          1,
          ...comparisons.map((comparison) => (comparison ? growthNeeded(comparison, "within") : Infinity)),
        );
  const runs = Math.floor(candidate.runs * (growth - 1));
  return growth === Infinity || runs === 0 ? null : Number(runs.toPrecision(2));
}

function warnings({ share }: RolloutPlan, { candidate, control }: EvidenceState): string[] {
  if (share === 1) {
    return [
      control.runs === 0
        ? "There are no earlier runs of the base version, so only a streak of failures can stop this rollout."
        : "At share 1 the control is the base version's earlier runs. This evidence is weaker: anything else that changed since then counts for or against the patch.",
    ];
  }
  const [own, units, runs] = [
    unitsOf(candidate),
    unitsOf(candidate) + unitsOf(control),
    candidate.runs + control.runs,
  ];
  const isOff = Math.abs(own - share * units) > SPLIT_TOLERANCE * Math.sqrt(units * share * (1 - share));
  return [
    units >= MIN_RUNS_TO_WARN &&
      isOff &&
      `The candidate got ${formatPercent(own / units)} of ${units < runs ? "sessions" : "runs"}, where its share is ${formatPercent(share)}. Some processes may not follow the config, or one arm's traces may be getting lost.`,
    units < MIN_RUNS_TO_WARN &&
      runs >= (MIN_RUNS_TO_WARN * units) / 2 &&
      runs >= MIN_RUNS_TO_WARN &&
      `These ${plural(runs, "run")} come from ${plural(units, "session")}. Runs of one session are alike, so a verdict needs more sessions.`,
  ].filter((warning) => warning !== false);
}
