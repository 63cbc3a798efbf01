import { z } from "zod";
import { formatDuration, formatPercent, plural } from "@/lib/platform/core/format";
import { armCounts, count, countsOf, figuresOf, type ArmCounts } from "./arm-counts";
import type { Arm, Decision, Guard, RolloutPlan } from "./guard";

/** A change of exactly the margin is not over it, whatever the rounding. */
const EPSILON = 1e-9;
const MIN_CONTROL_RUNS = 3;

const classicState = z.object({
  /** Format 1 stored none. */
  version: z.literal(1).default(1),
  candidate: armCounts,
  concurrent: armCounts,
  earlier: armCounts,
  failuresInRow: z.int(),
});

type ClassicState = z.infer<typeof classicState>;

/** Earlier runs stand in until the concurrent control is large enough, and always at share 1. */
function controlSource(
  { share, settings }: RolloutPlan,
  { concurrent, earlier }: ClassicState,
): "concurrent" | "earlier" {
  return share < 1 && concurrent.runs >= Math.min(settings.minRuns, earlier.runs) ? "concurrent" : "earlier";
}

function cause(plan: RolloutPlan, state: ClassicState): "streak" | "success" | "latency" | "held" | null {
  const { settings } = plan;
  if (state.failuresInRow >= settings.maxConsecutiveFailures) return "streak";
  const candidate = figuresOf(state.candidate);
  const control = figuresOf(state[controlSource(plan, state)]);
  if (candidate.runs >= settings.minRuns && control.runs >= MIN_CONTROL_RUNS) {
    if (control.successRate! - candidate.successRate! > settings.successMargin + EPSILON) return "success";
    if (candidate.meanLatencyMs !== null && control.meanLatencyMs !== null) {
      const allowedMs = control.meanLatencyMs * (1 + settings.latencyMargin + EPSILON);
      if (candidate.meanLatencyMs > allowedMs) return "latency";
    }
  }
  return candidate.runs >= settings.keepAfterRuns ? "held" : null;
}

function decisionOf(plan: RolloutPlan, state: ClassicState): Decision | null {
  const found = cause(plan, state);
  return found && (found === "held" ? "keep" : "roll_back");
}

function countsFor({ share }: RolloutPlan, state: ClassicState, arm: Arm): ArmCounts {
  return state[arm === "candidate" ? arm : share < 1 ? "concurrent" : "earlier"];
}

/** Fixed thresholds, checked after every run. Quick, and often fooled by noise. */
export const classicGuard: Guard<ClassicState> = {
  storedState: classicState,

  start: (_plan, earlier) => ({
    version: 1,
    candidate: countsOf([]),
    concurrent: countsOf([]),
    earlier: countsOf(earlier),
    failuresInRow: 0,
  }),

  observe(plan, state, arm, run) {
    if (arm === "candidate") state.failuresInRow = run.success ? 0 : state.failuresInRow + 1;
    count(countsFor(plan, state, arm), run);
    return decisionOf(plan, state);
  },

  revise(plan, state, arm, before, after) {
    count(countsFor(plan, state, arm), before, -1);
    if (after) count(countsFor(plan, state, arm), after);
    if (arm === "candidate" && !before.success) state.failuresInRow = 0;
    return decisionOf(plan, state);
  },

  assess(plan, state) {
    const { settings } = plan;
    const source = controlSource(plan, state);
    const [candidate, control] = [figuresOf(state.candidate), figuresOf(state[source])];
    const runs = plural(candidate.runs, "candidate run");
    const success = `${formatPercent(candidate.successRate)} against ${formatPercent(control.successRate)}`;
    const latency = `${formatDuration(candidate.meanLatencyMs)} against ${formatDuration(control.meanLatencyMs)}`;
    const compared = control.runs >= MIN_CONTROL_RUNS;
    const found = cause(plan, state);
    const summaries = {
      streak: `The candidate failed ${plural(state.failuresInRow, "consecutive run")}.`,
      success: `Success fell past the margin: ${success} in the control, after ${runs}.`,
      latency: `Mean latency rose past the margin: ${latency} in the control, after ${runs}.`,
      held: compared
        ? `The candidate held for ${plural(candidate.runs, "run")}: success ${success}, mean latency ${latency}.`
        : `The candidate held for ${plural(candidate.runs, "run")} at ${formatPercent(candidate.successRate)} success, with no control to compare it with.`,
    };
    return {
      summary: found
        ? summaries[found]
        : `No verdict after ${runs}; it is kept at ${settings.keepAfterRuns}.`,
      candidate,
      control,
      controlSource: source,
      readings: [],
      runsNeeded: found ? null : settings.keepAfterRuns - candidate.runs,
      warnings:
        compared || candidate.runs < settings.minRuns
          ? []
          : [
              "There are too few control runs to compare with, so only a streak of failures can stop this rollout.",
            ],
    };
  },
};
