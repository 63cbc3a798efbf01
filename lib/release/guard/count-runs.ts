import { isDeepStrictEqual } from "node:util";
import { SPAN_DELAY } from "@/lib/observe/traces/run-change";
import type { EvidenceContext, EvidenceState } from "./evidence-state";
import type { Arm, Checks, GuardRun, RunStart } from "./guard";
import { addLatency } from "./latencies";
import { runKey, sessionKey } from "./ledger";
import { ratesOfScores } from "./scores";
import { signsOf } from "./signs";
import { extendStreak } from "./streak";
import { addRecord, AIM, MAX_TASKS, OTHER_TASKS, runRecord, sessionRecord, type RunRecord } from "./tally";
import { noteCandidateStart, overdueAfter, startOf } from "./timing";

// Which runs the evidence guard counts, and when.

const TASK_LENGTH = 100;
const MAX_EARLY = 100;
const MAX_WAITING = 500;

export const taskName = (task: string): string => task.slice(0, TASK_LENGTH).toWellFormed();

function taskNumber({ tasks }: EvidenceState, task: string | null): number {
  if (!task) return OTHER_TASKS;
  const name = taskName(task);
  return tasks.indexOf(name) + 1 || (tasks.length < MAX_TASKS ? tasks.push(name) : OTHER_TASKS);
}

const recordOf = ({ ledger }: EvidenceContext, id: string): RunRecord | null =>
  ledger.get(runKey(id), runRecord);

/** Puts `after` in the place of `before`, in the tallies and in the ledger. */
function replace(
  { state, ledger }: EvidenceContext,
  id: string,
  before: RunRecord | null,
  after: RunRecord | null,
): void {
  if (before) addRecord(state[before.arm], ledger, id, before, -1);
  if (after) addRecord(state[after.arm], ledger, id, after, 1);
  if (before || after) ledger.set(runKey(id), after);
  if (before?.status !== after?.status && (before?.status === "held" || before?.status === "under_way")) {
    const list = before.status === "held" ? state.held : state.underWay;
    const place = list.findIndex(([other]) => other === id);
    if (place >= 0) list.splice(place, 1);
  }
  state.sinceLook += 1;
}

/** Counts a unit for the split when it is first heard of, and tells whether this run is its first. */
function openUnit(
  { state, ledger }: EvidenceContext,
  arm: Arm,
  sessionId: string | null,
  startedAt: number,
): boolean {
  if (sessionId !== null) {
    if (ledger.get(sessionKey(arm, sessionId), sessionRecord)) return false;
    ledger.set(sessionKey(arm, sessionId), { rates: {}, sampled: null });
  }
  if (isAbreast(state, startedAt)) state.split[arm] += 1;
  return true;
}

/** Until the agent's processes have fetched the rollout, every run is a control run. */
function isAbreast({ timing }: EvidenceState, startedAt: number): boolean {
  return timing.isUntimed || startedAt >= (timing.first?.startedAt ?? Infinity);
}

export function countEarlier(context: EvidenceContext, run: GuardRun): void {
  const status = run.isJudged || !context.plan.settings.awaitOutcomes ? "counted" : "unjudged";
  replace(context, run.id, null, { ...toRecord(context, "control", run, null, true), status });
}

function toRecord(
  { state }: EvidenceContext,
  arm: Arm,
  run: GuardRun,
  before: RunRecord | null,
  isFirst: boolean,
): RunRecord {
  const { success, durationMs, costUsd, sessionId, hasContent, isJudged } = run;
  return {
    arm,
    task: taskNumber(state, run.task),
    success,
    durationMs,
    costUsd,
    sessionId,
    hasContent,
    isJudged,
    isFirst,
    status: "counted",
    rates: before?.rates ?? {},
    signs: before?.signs ?? null,
  };
}

export function countRun(context: EvidenceContext, run: GuardRun, isEarlier = false): void {
  const { plan, state, now } = context;
  const { timing } = state;
  const before = recordOf(context, run.id);
  if (isEarlier && !before) return;
  if (run.arm === null) return forgetRun(context, run.id);
  if (run.arm === "candidate") {
    const isUnstamped = run.startedAt + Math.ceil(run.durationMs) === now;
    timing.isUntimed ||= isUnstamped && run.startedAt < plan.startedAt;
    noteCandidateStart(timing, startOf(run), now - run.endedAt + run.durationMs);
    admitEarly(context);
  } else if (!before && !isConcurrent(context, run)) {
    const others = state.early.filter(({ id }) => id !== run.id);
    state.early = [...others, { ...run, task: run.task && taskName(run.task) }].slice(-MAX_EARLY);
    return;
  }
  if (run.isTraced && state.restsOn === null) state.spansDueAt = timing.elapsed + SPAN_DELAY;

  const wasCounted = before?.status === "counted";
  const hasReported = before !== null && before.status !== "under_way" && before.status !== "overdue";
  if (!hasReported) addLatency(timing.durations, run.durationMs);
  const isFirst = before?.isFirst ?? openUnit(context, run.arm, run.sessionId, startOf(run));
  const record = toRecord(context, run.arm, run, before, isFirst);
  if (plan.settings.awaitOutcomes && !run.isJudged)
    return replace(context, run.id, before, { ...record, status: "unjudged" });

  // A quick failure counts once the successes that started with it would have arrived too.
  const holdMs = hasReported || run.success || timing.isUntimed ? 0 : timing.medianMs / 1.01 - run.durationMs;
  if (holdMs > 0) state.held.push([run.id, timing.elapsed + holdMs]);
  replace(context, run.id, before, holdMs > 0 ? { ...record, status: "held" } : record);

  if (wasCounted || before?.status === "held") {
    if (before.success !== run.success) unsettle(state, before);
  } else if (plan.share === 1 ? holdMs <= 0 : isAbreast(state, startOf(run))) {
    state.streak = extendStreak(state.streak, record);
  }
}

function isConcurrent({ plan, state: { timing } }: EvidenceContext, run: GuardRun): boolean {
  return (
    plan.share === 1 || (timing.isUntimed ? run.endedAt >= plan.startedAt : startOf(run) >= timing.origin)
  );
}

function admitEarly(context: EvidenceContext): void {
  const { state } = context;
  const admitted = state.early.filter((run) => isConcurrent(context, run));
  if (admitted.length > 0) state.early = state.early.filter((run) => !admitted.includes(run));
  for (const run of admitted) countRun(context, run);
}

/** What was settled rested on the run as it first looked. */
function unsettle(state: EvidenceState, before: RunRecord): void {
  state.settled = [];
  state.sinceLook += state.candidate.runs + state.control.runs;
  if (before.arm === "candidate" && !before.success) state.streak = null;
}

export function forgetRun(context: EvidenceContext, id: string): void {
  const before = recordOf(context, id);
  if (!before) return;
  replace(context, id, before, null);
  if (before.status === "counted") unsettle(context.state, before);
}

export function countStart(
  context: EvidenceContext,
  { id, arm, ageMs, startedAt, sessionId, task }: RunStart,
): void {
  const { state } = context;
  state.hearsOfStarts = true;
  if (arm === "candidate") noteCandidateStart(state.timing, startedAt, ageMs);
  // A notice may be overtaken by its trace.
  if (startedAt < state.timing.origin || state.underWay.length >= MAX_WAITING || recordOf(context, id))
    return;
  state.underWay.push([id, state.timing.elapsed - ageMs]);
  replace(context, id, null, {
    ...{ arm, sessionId, task: taskNumber(state, task), success: false, durationMs: 0, costUsd: null },
    ...{
      status: "under_way",
      rates: {},
      signs: null,
      hasContent: false,
      isJudged: false,
      isFirst: openUnit(context, arm, sessionId, startedAt),
    },
  });
}

export function countChecks(context: EvidenceContext, id: string, checks: Checks): void {
  const { state } = context;
  const before = recordOf(context, id);
  if (!before) return;
  const { diagnosis } = checks;
  const rates = ratesOfScores(state.scores, checks);
  if (diagnosis && state.aim !== null) rates[AIM] = Number(diagnosis.hasAim);
  const signs = diagnosis?.behaviour
    ? signsOf(diagnosis.behaviour, state.tools, state.replies[before.arm], before.signs?.repeats)
    : before.signs;
  if (signs === before.signs && isDeepStrictEqual(rates, before.rates)) return;
  replace(context, id, before, { ...before, rates, signs });
  if (Object.entries(before.rates).some(([name, value]) => rates[name] !== value)) state.settled = [];
  // Someone is waiting to see what their label did.
  if (checks.audit !== null) state.sinceLook += state.candidate.runs;
}

/** Counts the held failures whose time has come, and the runs that are overdue. */
export function countDue(context: EvidenceContext): void {
  const { plan, state } = context;
  const { elapsed } = state.timing;
  const take = (list: [string, number][], status: RunRecord["status"]) => {
    const [id] = list.shift()!;
    const before = recordOf(context, id);
    if (before) replace(context, id, before, { ...before, status });
    return before;
  };
  while (state.held.length > MAX_WAITING || (state.held[0]?.[1] ?? Infinity) <= elapsed) {
    const record = take(state.held, "counted");
    // With no control beside it, nothing else keeps quick failures from looking like a streak.
    if (record && plan.share === 1) state.streak = extendStreak(state.streak, record);
  }
  while ((state.underWay[0]?.[1] ?? Infinity) + overdueAfter(state.timing) <= elapsed)
    take(state.underWay, "overdue");
}
