import { z } from "zod";
import { DAY, HOUR, type Range } from "@/lib/platform/core/time";
import { compare, levelOf, type Contrast } from "./contrast";
import { episodeSchema, MAX_EPISODES, routineAt, routineSchema, routineWith } from "./episodes";
import { exceedsRoutine, findImprovement, findRecovery, findRise, type Split } from "./find-change";
import {
  addToCell,
  bucketIndex,
  isBefore,
  joinBuckets,
  positionSchema,
  totalOf,
  type Bucket,
  type Position,
} from "./history";
import { isSettled, missingFailures, noteOutcome, outcomesSchema } from "./late-outcomes";
import { SIGNALS, type Signal } from "./signals";

import { castVote, dropBuckets, newVotes, positionOf, votesSchema, voteOf, type WatchedRun } from "./votes";

const alarmSchema = z.object({
  since: positionSchema,
  task: z.int().nullable(),
  /** Set if late outcomes raised it: how many failed votes must be revised away to withdraw it. */
  restsOn: z.number().nullable(),
  /** Set while it is no more than expected, and so has no incident. */
  routine: routineSchema.nullable(),
});

/** Watches one signal for a change. Its size is bounded, and it is stored as JSON. */
export const detectorSchema = votesSchema.extend({
  runs: z.int(),
  alarm: alarmSchema.nullable(),
  outcomes: outcomesSchema.nullable(),
  episodes: z.array(episodeSchema),
});

export type Detector = z.infer<typeof detectorSchema>;
type Alarm = z.infer<typeof alarmSchema>;

export interface Period extends Contrast {
  since: Position;
  /** Where the runs that show it end. */
  until: Position;
  runs: number;
  task: string | null;
}

export type Change = ({ type: "alarm" | "recovery" } & Period) | { type: "withdrawal" };

/** What a detector needs to know besides the run. */
export interface Circumstances {
  now: number;
  /** When the stable version last changed. */
  versionAt: number | null;
  /** For the success detector, the latest period in which the agent was slow. */
  slow: Range | null;
}

const REVIEW_EVERY = 4;
const IMPROVE_EVERY = 100;
/** A whole week, or the weekdays would count as an improvement on the weekend. */
const HELD_FOR = 7 * DAY;
/** Slowness accounts for a mild rise in failures for as long as a weekend, and a little past its end. */
const SLOW_PERIOD = { atMost: 3 * DAY, margin: HOUR };
/** An alarm on a task that has stopped running goes by the other tasks. */
const TASK_GONE_AFTER = 2 * DAY;

export function newDetector(): Detector {
  return { ...newVotes(), runs: 0, alarm: null, outcomes: null, episodes: [] };
}

/** Takes whatever comes next as normal. */
export function startOver(detector: Detector): void {
  Object.assign(detector, newVotes(), { alarm: null });
}

/** The alarm in progress, or else the last one. */
export function latestBadPeriod({ alarm, episodes }: Detector): Range | null {
  if (alarm) return { from: alarm.since.at, to: alarm.since.at + SLOW_PERIOD.atMost };
  const last = episodes.at(-1);
  return last
    ? { from: last.from, to: Math.min(last.to + SLOW_PERIOD.margin, last.from + SLOW_PERIOD.atMost) }
    : null;
}

/** Adds a new run, in bounded time. */
export function observeRun(
  detector: Detector,
  signal: Signal,
  run: WatchedRun,
  circumstances: Circumstances,
): Change | null {
  const value = signal.valueOf(run);
  if (value === null) return null;
  castVote(detector, run, value, detector.alarm?.since);
  detector.runs += 1;
  if (detector.alarm)
    return detector.runs % REVIEW_EVERY === 0
      ? review(detector, detector.alarm, signal, positionOf(run), circumstances)
      : null;
  if (detector.runs % IMPROVE_EVERY === 0) keepBestLevel(detector, signal, run.endedAt, circumstances);
  return signal.isWorthTesting(value, detector.runs)
    ? test(detector, detector.buckets, signal, positionOf(run), circumstances)
    : null;
}

/** For a caller that casts the votes itself: tests them for a change, or reviews the alarm in progress. */
export function examine(
  detector: Detector,
  signal: Signal,
  until: Position,
  circumstances: Circumstances,
): Change | null {
  return detector.alarm
    ? review(detector, detector.alarm, signal, until, circumstances)
    : test(detector, detector.buckets, signal, until, circumstances);
}

/** Corrects the success of a run that `observeRun` was given. */
export function reviseRun(
  detector: Detector,
  before: WatchedRun,
  after: WatchedRun,
  circumstances: Circumstances,
): Change | null {
  const { buckets, alarm } = detector;
  const position = positionOf(before);
  const bucket = buckets[bucketIndex(buckets, position)];
  if (after.outcome !== null)
    detector.outcomes = noteOutcome(detector.outcomes, position.at, circumstances.now);
  if (!bucket || detector.episodes.some(({ from, to }) => position.at >= from && position.at < to))
    return null;

  const { cell, weight } = voteOf(detector, before);
  const added = weight * (Number(before.success) - Number(after.success));
  addToCell(bucket, cell, 0, added, added);
  if (after.outcome !== null) bucket.lateFailures += added;
  if (after.outcome !== null && before.outcome === null) bucket.judged += weight;

  // Runs that are newer than any outcome would water a fall down.
  const judgedTo = { at: after.outcome === null ? buckets.at(-1)!.at : detector.outcomes!.to, seq: Infinity };
  if (!alarm) {
    const judged = buckets.slice(0, bucketIndex(buckets, judgedTo) + 1);
    return added > 0 ? test(detector, judged, SIGNALS.success, judgedTo, circumstances) : null;
  }
  if (alarm.restsOn !== null && !isBefore(position, alarm.since)) {
    alarm.restsOn += added;
    if (alarm.restsOn <= 0) {
      detector.alarm = null;
      return alarm.routine ? null : { type: "withdrawal" };
    }
  }
  return review(detector, alarm, SIGNALS.success, judgedTo, circumstances);
}

function periodOf({ tasks }: Detector, buckets: Bucket[], split: Split, until: Position): Period {
  const { index, task, before, after } = split;
  const { at, seq } = buckets[index]!;
  const { runs, votes } = totalOf(buckets.slice(index));
  return {
    since: { at, seq },
    until,
    before,
    after,
    runs: Math.round(task === null ? runs : (after.votes * runs) / votes),
    task: task === null ? null : tasks.known[task - 1]!.name,
  };
}

function test(
  detector: Detector,
  buckets: Bucket[],
  signal: Signal,
  until: Position,
  { now, slow }: Circumstances,
): Change | null {
  const { outcomes, episodes } = detector;
  const split = findRise(buckets, signal, outcomes ? missingFailures(buckets, outcomes, now) : undefined);
  if (!split) return null;

  const period = periodOf(detector, buckets, split, until);
  const excess = (split.after.mean - split.before.mean) * split.after.votes;
  const isByOutcomes = totalOf(buckets.slice(split.index)).lateFailures >= excess / 3;
  const expected = [
    routineAt(episodes, until.at, signal.worstRoutine),
    routineWith(slow, period.since.at, split.before),
  ];
  const routine = expected.find((each) => each && !exceedsRoutine(buckets, split, signal, each)) ?? null;
  detector.alarm = {
    since: period.since,
    task: split.task,
    restsOn: isByOutcomes ? 0.75 * excess : null,
    routine,
  };
  return routine ? null : { type: "alarm", ...period };
}

function review(
  detector: Detector,
  alarm: Alarm,
  signal: Signal,
  until: Position,
  { now, slow }: Circumstances,
): Change | null {
  const { buckets, outcomes, episodes, tasks } = detector;
  const { routine } = alarm;
  const start = bucketIndex(buckets, alarm.since);
  const baseline = buckets.slice(0, start);
  // Runs that still wait for their outcomes look better than they are.
  const awaited = alarm.restsOn === null ? null : outcomes;
  const settled = buckets.filter(
    (_, index) => index === start || (index > start && isSettled(buckets, index, awaited, now)),
  );
  const isGone = alarm.task !== null && tasks.known[alarm.task - 1]!.lastAt < until.at - TASK_GONE_AFTER;
  const task = isGone ? null : alarm.task;

  const recovery = findRecovery(baseline, settled, signal, task);
  if (recovery) {
    const period = periodOf(detector, settled, recovery, until);
    // Keeping the first level stops a routine from getting a little worse each time.
    const level = routine && !routine.isWithSlowness ? routine.level : recovery.before;
    if (
      episodes.push({ from: alarm.since.at, to: period.since.at, closedAt: until.at, level }) > MAX_EPISODES
    )
      episodes.shift();
    const end = bucketIndex(buckets, period.since);
    if (recovery.before.mean - levelOf(totalOf(baseline), task).mean <= signal.mildRise)
      joinBuckets(buckets, 0, end);
    else dropBuckets(detector, start, end);
    detector.alarm = null;
    return routine ? null : { type: "recovery", ...period };
  }

  if (routine?.isWithSlowness) routine.until = Math.min(routine.until, slow?.to ?? until.at);
  if (!routine || !exceedsRoutine(buckets, { index: start, task }, signal, routine)) return null;
  alarm.routine = null;
  const sides = compare(totalOf(baseline), totalOf(buckets.slice(start)), task);
  return { type: "alarm", ...periodOf(detector, buckets, { ...sides, index: start, task }, until) };
}

/** Forgets what came before an improvement that has lasted, or that came with a new version. */
export function keepBestLevel(
  detector: Detector,
  signal: Signal,
  at: number,
  { now, versionAt }: Circumstances,
): void {
  const { buckets, outcomes } = detector;
  const unsettled = buckets.findIndex((_, index) => !isSettled(buckets, index, outcomes, now));
  const settled = unsettled < 0 ? buckets : buckets.slice(0, unsettled);
  const index = findImprovement(settled, signal);
  if (index === null) return;
  const cameWithVersion =
    versionAt !== null && Math.abs(index - bucketIndex(buckets, { at: versionAt, seq: Infinity })) <= 2;
  if (cameWithVersion || buckets[index]!.at <= at - HELD_FOR) dropBuckets(detector, 0, index);
}
