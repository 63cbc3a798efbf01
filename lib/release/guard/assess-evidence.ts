import { formatPercent, plural } from "@/lib/platform/core/format";
import { figuresOf } from "./arm-counts";
import type { EvidenceState } from "./evidence-state";
import type { ArmFigures, Assessment, BehaviourShift, Gain, Reading, RolloutPlan } from "./guard";
import { growthNeeded, intervalOf } from "./readings";
import { AUDIT, LABELS, type CountedScore } from "./scores";
import { describeShift, hasBehaviour } from "./shifts";
import { subjectOf, summarize } from "./summarize-evidence";
import { unitsOf, type Tally } from "./tally";
import { isUnsettled, unevenScore, weighEvidence, type MetricResult, type Weighing } from "./weigh-evidence";

const MIN_RUNS_TO_WARN = 30;
const MIN_RUNS_TO_ESTIMATE = 10;
/** In standard errors. Wide, because the split is looked at after every run. */
const SPLIT_TOLERANCE = 4;

export function assessEvidence(plan: RolloutPlan, state: EvidenceState): Assessment {
  const weighing = weighEvidence(plan, state);
  const readings = weighing.results.flatMap((result) => (result.comparison ? readingOf(result) : []));
  const gains = weighing.gains.flatMap(({ problem, score, status, test }): Gain[] => {
    if (!test) return [];
    const level = (bad: number) => (problem === null ? onScale(score ?? LABELS, bad) : bad);
    return [
      {
        problem,
        score: score?.name ?? null,
        status,
        candidate: level(test.candidate),
        control: level(test.control),
        sought: test.sought,
      },
    ];
  });
  const shifts = weighing.shifts.flatMap((shift): BehaviourShift[] => {
    const { name: sign, status, candidate, control } = shift;
    return status === "suspect" ? [] : [{ sign, status, text: describeShift(shift), candidate, control }];
  });
  const unseen = unseenIn(state, weighing);
  const isUndecided = state.cause === null || state.cause === "limit";
  return {
    summary: summarize(plan, state, weighing, { readings, gains, shifts, unseen }),
    candidate: armFigures(state.candidate),
    control: armFigures(state.control),
    controlSource: plan.share === 1 ? "earlier" : "concurrent",
    readings: readings.filter(({ task, score }) => task === undefined && !score),
    tasks: readings.filter(({ task }) => task !== undefined),
    scores: readings.filter(({ score }) => score),
    ...{ gains, shifts, unseen },
    runsNeeded: isUndecided ? runsNeeded(state, weighing.results.filter(isUnsettled)) : null,
    warnings: warnings(plan, state),
  };
}

function onScale({ better, low, high }: CountedScore, bad: number): number {
  return better === "higher" ? high - bad * (high - low) : low + bad * (high - low);
}

function readingOf(result: MetricResult): Reading {
  const { status, comparison, score } = result;
  const { margin, levels } = comparison!;
  const { harm, lower, upper } = intervalOf(comparison!);
  // What one look has ruled out stays ruled out, so a cleared band ends at the margin or before it.
  const shown = (value: number) =>
    Math.min(value, status === "cleared" ? margin : Infinity) * (score ? score.high - score.low : 1);
  const { candidate, control, ...rest } = levels();
  const level = (value: number) => (score ? onScale(score, 1 - value) : value);
  return {
    ...subjectOf(result),
    ...{ status, margin: shown(margin), harm: shown(harm), lower: shown(lower), upper: shown(upper) },
    ...{ candidate: level(candidate), control: level(control), ...rest },
  };
}

function unseenIn(state: EvidenceState, { isScored, results }: Weighing): string[] {
  if (isScored || results.some(({ key, status }) => key === AUDIT && status !== "open")) return [];
  const isCompared = hasBehaviour(state) && (state.control.checked > 0 || state.control.withContent === 0);
  return [
    isCompared || state.candidate.runs === 0
      ? "No score counts, so success means only that nothing was thrown: a wrong answer that looks like the usual ones is not seen."
      : "No score counts and the runs have no content to compare, so success means only that nothing was thrown.",
  ];
}

function armFigures(tally: Tally): ArmFigures {
  return {
    ...figuresOf(tally),
    ...(unitsOf(tally) < tally.runs && { sessions: unitsOf(tally) }),
    ...(tally.overdue > 0 && { overdue: tally.overdue }),
  };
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

function warnings(plan: RolloutPlan, state: EvidenceState): string[] {
  const [{ share }, { candidate, control }, uneven] = [plan, state, unevenScore(plan, state)];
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
    uneven !== undefined &&
      `${formatPercent(uneven.candidate)} of the candidate's runs have the score "${uneven.name}", against ${formatPercent(uneven.control)} of the control's. The scored runs may not be alike, so the guard will not keep this patch.`,
  ].filter((warning) => warning !== false);
}
