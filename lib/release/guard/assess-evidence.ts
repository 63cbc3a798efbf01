import { formatDuration, formatPercent, plural } from "@/lib/platform/core/format";
import { figuresOf } from "./arm-counts";
import { busiestCounts } from "./busy-sessions";
import { describeChange, describeLevels, METRIC_WORDS } from "./describe-reading";
import { compare, guardedMetrics, type EvidenceState } from "./evidence-state";
import type { Assessment, MetricName, Reading, RolloutPlan } from "./guard";
import { growthNeeded, intervalOf } from "./readings";

const MIN_RUNS_TO_WARN = 30;
const MIN_RUNS_TO_ESTIMATE = 10;
/** In standard errors. Wide, because the split is looked at after every run. */
const SPLIT_TOLERANCE = 4;
const FEW_SESSIONS = 5;

const list = (items: string[]): string => new Intl.ListFormat("en-GB").format(items);

export function assessEvidence(plan: RolloutPlan, state: EvidenceState): Assessment {
  const metrics = guardedMetrics(plan, state);
  const readings = metrics.flatMap((metric): Reading[] => {
    const comparison = compare(plan, state, metric);
    if (!comparison) return [];
    const interval = intervalOf(comparison);
    const isCleared = state.cleared.includes(metric) && interval.harm <= comparison.margin;
    const status = state.cause === metric ? "worse" : isCleared ? "cleared" : "open";
    return [{ metric, status, margin: comparison.margin, ...interval, ...comparison.levels() }];
  });
  const open = metrics.filter(
    (metric) => readings.find((reading) => reading.metric === metric)?.status !== "cleared",
  );
  return {
    summary: summarize(plan, state, readings, open),
    candidate: figuresOf(state.candidate),
    control: figuresOf(state.control),
    controlSource: plan.share === 1 ? "earlier" : "concurrent",
    readings,
    runsNeeded: state.cause === null || state.cause === "limit" ? runsNeeded(plan, state, open) : null,
    warnings: [...controlWarnings(plan, state), ...sessionWarnings(plan, state)],
  };
}

function summarize(
  { share }: RolloutPlan,
  state: EvidenceState,
  readings: Reading[],
  open: MetricName[],
): string {
  const { cause, candidate, control, history, streak } = state;
  const after = `after ${plural(candidate.runs, "candidate run")} and ${plural(control.runs, share === 1 ? "earlier run" : "control run")}`;
  const unsettled = list(open.map((metric) => METRIC_WORDS[metric].name));
  switch (cause) {
    case null:
      return candidate.runs === 0
        ? "No run has used the candidate yet."
        : `No verdict ${after}: more are needed on ${unsettled}.`;
    case "limit":
      return `Inconclusive ${after}: the evidence on ${unsettled} points neither way.`;
    case "cleared":
      return `The candidate is within every margin ${after}: ${list(
        readings
          .filter(({ metric }) => metric !== "tail")
          .map((reading) => `${METRIC_WORDS[reading.metric].name} ${describeLevels(reading)}`),
      )}.`;
    case "streak":
      return `The candidate failed ${plural(streak!.length, "run")} in a row, ${
        control.runs === 0
          ? "with no control run to compare"
          : `while the base version succeeded in ${formatPercent(history.successes / history.runs)} of ${plural(history.runs, "run")}`
      }.`;
    default: {
      const reading = readings.find(({ metric }) => metric === cause)!;
      const subject =
        cause === "tail"
          ? `tail latency, in runs over ${formatDuration(reading.slowFromMs!)}`
          : METRIC_WORDS[cause].name;
      return `The candidate is worse on ${subject}: ${describeLevels(reading)}, a change of ${describeChange(reading)}, ${after}.`;
    }
  }
}

/** To the first rollback if an estimate is past its margin, and otherwise to the last clearance. */
function runsNeeded(plan: RolloutPlan, state: EvidenceState, open: MetricName[]): number | null {
  if (state.candidate.runs < MIN_RUNS_TO_ESTIMATE) return null;
  const comparisons = open.map((metric) => compare(plan, state, metric));
  const failing = comparisons.filter(
    (comparison) => comparison && comparison.evidence(comparison.margin).z > 0,
  );
  const growth =
    failing.length > 0
      ? Math.min(...failing.map((comparison) => growthNeeded(comparison!, "worse")))
      : Math.max(
          1,
          ...comparisons.map((comparison) => (comparison ? growthNeeded(comparison, "within") : Infinity)),
        );
  return growth === Infinity ? null : Number(Math.ceil(state.candidate.runs * (growth - 1)).toPrecision(2));
}

function controlWarnings({ share }: RolloutPlan, { candidate, control }: EvidenceState): string[] {
  if (share === 1) {
    return [
      control.runs === 0
        ? "There are no earlier runs of the base version, so only a streak of failures can stop this rollout."
        : "At share 1 the control is the base version's earlier runs. This evidence is weaker: anything else that changed since then counts for or against the patch.",
    ];
  }
  const runs = candidate.runs + control.runs;
  const isOff =
    Math.abs(candidate.runs - share * runs) > SPLIT_TOLERANCE * Math.sqrt(runs * share * (1 - share));
  return runs >= MIN_RUNS_TO_WARN && isOff
    ? [
        `The candidate got ${formatPercent(candidate.runs / runs)} of runs, where its share is ${formatPercent(share)}. Some processes may not follow the config, or one arm's traces may be getting lost.`,
      ]
    : [];
}

function sessionWarnings({ share }: RolloutPlan, { candidate, control, sessions }: EvidenceState): string[] {
  const runs = candidate.runs + (share === 1 ? 0 : control.runs);
  const busiest = busiestCounts(sessions, FEW_SESSIONS);
  const part = Math.min(busiest.reduce((sum, count) => sum + count, 0) / runs, 1);
  return runs >= MIN_RUNS_TO_WARN && part > 0.5
    ? [
        `At least ${formatPercent(part)} of runs come from ${plural(busiest.length, "session")}. Runs of one session are alike, so the evidence is weaker than it looks.`,
      ]
    : [];
}
