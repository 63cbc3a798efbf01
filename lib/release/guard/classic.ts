import { z } from "zod";
import { formatDuration, formatPercent, plural } from "@/lib/platform/core/format";
import { MINUTE } from "@/lib/platform/core/time";
import { armCounts, count, countsOf, figuresOf, type ArmCounts } from "./arm-counts";
import { arm, type Arm, type Guard, type GuardContext, type GuardRun, type RolloutPlan } from "./guard";
import { runKey } from "./ledger";

/** A change of exactly the margin is not over it, whatever the rounding. */
const EPSILON = 1e-9;
const MIN_CONTROL_RUNS = 3;
const CLOCK_SLACK = MINUTE;

const classicState = z.object({
  version: z.literal(2),
  candidate: armCounts,
  concurrent: armCounts,
  earlier: armCounts,
  failuresInRow: z.int(),
  /** The rollout's start, or the first candidate run's end if a slow clock puts that earlier. */
  from: z.number(),
});

const countedRun = z.object({ arm, success: z.boolean(), durationMs: z.number(), isCounted: z.boolean() });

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

function countsFor({ share }: RolloutPlan, state: ClassicState, arm: Arm): ArmCounts {
  return state[arm === "candidate" ? arm : share < 1 ? "concurrent" : "earlier"];
}

/** Puts `run` in the place of what was counted under its id. Streaks go by first reports only. */
function replace(
  { plan, state, ledger }: GuardContext<ClassicState>,
  id: string,
  run: GuardRun | null,
): void {
  const before = ledger.get(runKey(id), countedRun);
  if (before?.isCounted) count(countsFor(plan, state, before.arm), before, -1);
  if (before?.isCounted && before.arm === "candidate" && !before.success && run?.success !== false)
    state.failuresInRow = 0;
  if (!run?.arm) return before ? ledger.set(runKey(id), null) : undefined;

  const { arm, success, durationMs } = run;
  const isCounted = run.isJudged || !plan.settings.awaitOutcomes;
  ledger.set(runKey(id), { arm, success, durationMs, isCounted });
  if (!isCounted) return;
  count(countsFor(plan, state, arm), run);
  if (arm === "candidate" && !before?.isCounted) state.failuresInRow = success ? 0 : state.failuresInRow + 1;
}

/** Fixed thresholds, checked after every run. Quick, and often fooled by noise. */
export const classicGuard: Guard<ClassicState> = {
  storedState: classicState,

  start(plan, { earlier }, ledger) {
    const state: ClassicState = {
      ...{ version: 2, failuresInRow: 0, from: plan.startedAt },
      ...{ candidate: countsOf([]), concurrent: countsOf([]), earlier: countsOf([]) },
    };
    if (plan.share < 1)
      state.earlier = countsOf(earlier.filter((run) => run.isJudged || !plan.settings.awaitOutcomes));
    else for (const run of earlier) replace({ plan, state, ledger, now: plan.startedAt }, run.id, run);
    return state;
  },

  observe(context, observation) {
    const { plan, state, ledger } = context;
    if (observation.type === "gone") replace(context, observation.id, null);
    else if (observation.type !== "run") return null;
    else {
      const { run, isEarlier } = observation;
      if (run.arm === "candidate") state.from = Math.min(state.from, run.endedAt);
      const isOutside = isEarlier || (plan.share < 1 && run.endedAt < state.from - CLOCK_SLACK);
      if (!isOutside || ledger.get(runKey(run.id), countedRun)) replace(context, run.id, run);
    }
    const found = cause(plan, state);
    return found && (found === "held" ? "no_worse" : "worse");
  },

  dueAt: () => null,

  countsOf: (plan, state) => ({ candidate: state.candidate, control: countsFor(plan, state, "control") }),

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
      ...{
        readings: [],
        tasks: [],
        scores: [],
        shifts: [],
        unseen: ["The classic guard sees only errors and latency: no scores, and nothing of what runs do."],
        gains: [],
      },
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
