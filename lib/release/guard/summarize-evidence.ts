import { formatCount, formatDuration, formatPercent, plural } from "@/lib/platform/core/format";
import { quote } from "@/lib/platform/events/quotes";
import { isWithin } from "./comparisons";
import {
  describeChange,
  describeGain,
  describeLevels,
  describeScored,
  formatChange,
  gainName,
  nameOf,
} from "./describe-reading";
import type { EvidenceState } from "./evidence-state";
import type { Assessment, BehaviourShift, Gain, Reading, RolloutPlan } from "./guard";
import { splitObjection } from "./split";
import { runsIn } from "./streak";
import { unitsOf } from "./tally";
import { matureAt } from "./timing";
import {
  awaitsBehaviour,
  isUnsettled,
  unevenScore,
  type MetricResult,
  type Weighing,
} from "./weigh-evidence";

/** A task is named as the likely cause when it has fallen this many standard errors further than the others. */
const TASK_STANDS_OUT = 1.5;

type Figures = Pick<Assessment, "readings" | "gains" | "shifts" | "unseen">;

const list = (items: string[]): string => new Intl.ListFormat("en-GB").format(items);
const levelsOf = (readings: Reading[]): string =>
  list(readings.map((reading) => `${nameOf(reading)} ${describeLevels(reading)}`));

export function subjectOf({ metric, task, score }: MetricResult): Pick<Reading, "metric" | "task" | "score"> {
  if (!score) return task === undefined ? { metric } : { metric, task };
  const { name, better, low, high, scored, labels } = score;
  return {
    metric,
    score: { name, better, isRate: low === 0 && high === 1, scored, ...(labels !== undefined && { labels }) },
  };
}

const namesOf = (results: MetricResult[]): string => list(results.map(subjectOf).map(nameOf));

/** Where a rollout stands, in words. `readings` includes those of tasks and scores. */
export function summarize(
  plan: RolloutPlan,
  state: EvidenceState,
  weighing: Weighing,
  figures: Figures,
): string {
  const { cause, candidate, control, earlier, streak } = state;
  const { readings, gains, shifts, unseen } = figures;
  const sessions = unitsOf(candidate) < candidate.runs ? ` in ${plural(unitsOf(candidate), "session")}` : "";
  const after = `after ${plural(candidate.runs, "candidate run")}${sessions} and ${plural(control.runs, plan.share === 1 ? "earlier run" : "control run")}`;
  const harms = readings.filter(({ status }) => status === "worse");
  const told = (status: BehaviourShift["status"]) => shifts.find((shift) => shift.status === status)?.text;

  switch (cause) {
    case null:
      if (candidate.runs === 0)
        return state.timing.first
          ? "No run of the candidate counts yet."
          : "No run has used the candidate yet.";
      return `No verdict ${after}: ${describeWait(plan, state, weighing, harms)}.`;
    case "limit":
      return `Inconclusive ${after}: the evidence on ${namesOf(weighing.results.filter(isUnsettled))} points neither way.`;
    case "split":
      return `Inconclusive ${after}: what is known is within every margin, but ${unevenScore(plan, state) ? "one arm was scored far less often" : "too few of the candidate's runs reported"}.`;
    case "trade_off":
      return `A trade-off, ${after}. The gain: ${list(gains.filter(isGain).map(describeGain))}. The price: ${levelsOf(harms)}.`;
    case "unverified":
      if (weighing.isScored)
        return `Unverified ${after}: all else is within its margin, and the judge's marks wait for people's reviews to correct them.`;
      return `Unverified ${after}: the candidate ${told("shift") || "has behaved differently"}. No score says whether that is good.`;
    case "collapse":
      return `The candidate has collapsed, though its runs throw no error: it ${told("collapse")}, ${after}.`;
    case "cleared":
      return [...describeKeep(plan, figures, after), ...unseen].join(" ");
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
      const ofCause = ({ metric, task }: Reading) =>
        cause === "task" ? task !== undefined : metric === cause;
      const reading = harms.find(ofCause) ?? readings.find(ofCause);
      if (!reading) return `No verdict ${after}.`;
      const slow =
        reading.slowFromMs === undefined
          ? "slow for their task"
          : `over ${formatDuration(reading.slowFromMs)}`;
      const subject = reading.metric === "tail" ? `tail latency, in runs ${slow}` : nameOf(reading);
      return [
        `The candidate is worse on ${subject}: ${describeLevels(reading)}, a change of ${describeChange(reading)}, ${after}${reading.score ? ` (${describeScored(reading.score)})` : ""}.`,
        ...(cause === "success" ? describeWorstTask(weighing) : []),
        ...(candidate.overdue > 0
          ? [`${formatCount(candidate.overdue)} of its runs started and never reported, and count as failed.`]
          : []),
      ].join(" ");
    }
  }
}

const isGain = ({ status }: Gain): boolean => status === "shown";

function describeKeep({ prove }: RolloutPlan, { readings, gains }: Figures, after: string): string[] {
  const shown = gains.filter(isGain);
  const isTold = ({ metric, score }: Reading) =>
    shown.some((gain) =>
      score
        ? gain.score === score.name
        : metric === "success" && gain.problem === null && gain.score === null,
    );
  const others = readings.filter(
    (each) => each.metric !== "tail" && each.task === undefined && each.status === "cleared" && !isTold(each),
  );
  if (shown.length > 0) {
    return [
      `The candidate is better ${after}: ${list(shown.map(describeGain))}.`,
      ...(others.length > 0 ? [`Within their margins: ${levelsOf(others)}.`] : []),
      ...(readings.some(({ status }) => status === "explained")
        ? ["Its slower runs are explained by those that it rescued."]
        : []),
    ];
  }
  const limits = gains
    .filter(({ status }) => status === "ruled_out")
    .map((gain) => `${formatChange(gain.sought).slice(1)} points in ${gainName(gain)}`);
  return [
    `The candidate is within every margin ${after}: ${levelsOf(others)}.`,
    ...(prove
      ? [
          `It is not shown to help${limits.length > 0 ? `: a gain of ${limits.join(" or of ")} is ruled out` : ""}.`,
        ]
      : []),
  ];
}

function describeWait(plan: RolloutPlan, state: EvidenceState, weighing: Weighing, harms: Reading[]): string {
  const { isMature, results } = weighing;
  if (harms.length > 0)
    return `it is worse on ${list(harms.map(nameOf))}, and more are needed to tell what it gains for that`;
  const open = results.filter(
    (result) => isUnsettled(result) && !(result.comparison && isWithin(result.comparison)),
  );
  if (open.length > 0)
    return open.every(({ score }) => score)
      ? `it waits for ${namesOf(open)}`
      : `more are needed on ${namesOf(open)}`;
  if (!isMature)
    return `slow runs get ${formatDuration(matureAt(state) - state.timing.first!.elapsed)} from its start to arrive`;
  if (splitObjection(plan, state))
    return "the candidate has less than its share of runs, and the rest may still be running or lost";
  if (unevenScore(plan, state)) return "one arm is scored far less often than the other";
  if (state.timing.elapsed < (state.spansDueAt ?? 0))
    return "it is within every margin, and the spans of the latest runs are still to come";
  if (awaitsBehaviour(plan, state, weighing))
    return "it is within every margin, and more checked runs are needed to compare what the arms do";
  return "it is within every margin, and more are needed to tell whether it helps";
}

function describeWorstTask({ results }: Weighing): string[] {
  const tasks = results
    .flatMap(({ task, comparison }) =>
      task === undefined || !comparison ? [] : { task, ...comparison.levels(), ...comparison.statistic(0) },
    )
    .sort((a, b) => b.z - a.z);
  const [worst, ...others] = tasks.map((each) => ({
    ...each,
    fall: each.control - each.candidate,
    weight: 1 / Math.max(each.standardError, 0.02) ** 2,
  }));
  if (!worst || others.length === 0) return [];
  const weight = others.reduce((sum, each) => sum + each.weight, 0);
  const usual = others.reduce((sum, each) => sum + each.weight * each.fall, 0) / weight;
  return (worst.fall - usual) / Math.sqrt(1 / worst.weight + 1 / weight) >= TASK_STANDS_OUT
    ? [
        `It fell most clearly in ${quote("task", worst.task)}: ${formatPercent(worst.candidate)} against ${formatPercent(worst.control)}.`,
      ]
    : [];
}
