import { z } from "zod";
import { badnessOf, type CountedScore } from "@/lib/observe/scores/scored-runs";
import { formatPercent, formatScore } from "@/lib/platform/core/format";
import { DAY } from "@/lib/platform/core/time";
import { compare, levelOf } from "./contrast";
import {
  detectorSchema,
  examine,
  keepBestLevel,
  newDetector,
  type Change,
  type Circumstances,
  type Detector,
} from "./detector";
import { bucketIndex, isBefore, newBucket, positionSchema, totalOf, type Position } from "./history";
import { SIGNALS, type Signal } from "./signals";
import { castVote, positionOf, type WatchedRun } from "./votes";

/**
 * Scores come late, in any order, and are revised. So the stored detector has the votes of older runs only,
 * and each look adds those of the recent runs, in order, to a copy.
 */
export const scoreMonitorSchema = z.object({
  name: z.string(),
  better: z.enum(["higher", "lower"]),
  isPassFail: z.boolean(),
  detector: detectorSchema,
  /** The last run whose vote is stored. */
  upTo: positionSchema,
  /** The newest run when the alarm was raised, and its task by name, since a late score can change the cells. */
  raised: positionSchema.extend({ task: z.string().nullable() }).nullable(),
});

export type ScoreMonitor = z.infer<typeof scoreMonitorSchema>;
export type Scored = WatchedRun & { value: number };

/** The most runs that one look takes in, which is also how much history a newly counted score starts with. */
export const RUNS_A_LOOK = 5000;
/** A run's score can still come or change while it is within both of these. */
const RECENT = { runs: 2000, ms: 7 * DAY };
/** The least change that is worth an incident, against the score's standard deviation and its mean. */
const LEAST = { deviations: 0.2, ofMean: 0.01 };

export function newScoreMonitor({ name, better }: CountedScore, after = 0): ScoreMonitor {
  const upTo = { at: after, seq: Number.MAX_SAFE_INTEGER };
  return { name, better, isPassFail: true, detector: newDetector(), upTo, raised: null };
}

export function describeLevel({ better, isPassFail }: ScoreMonitor, mean: number): string {
  const value = badnessOf(better, mean);
  // Sums of votes carry rounding errors, which would show as "<0.1%".
  return (isPassFail ? formatPercent : formatScore)(Number(value.toFixed(9)) + 0);
}

/** A pass or a failure is tested as success is. Any other scale goes by its own spread. */
function signalOf({ better, isPassFail }: ScoreMonitor, { buckets }: Detector): Signal {
  if (isPassFail) return SIGNALS.success;
  const { mean, variance } = levelOf(totalOf(buckets), null);
  const deviation = Math.sqrt(variance);
  const least = Math.max(
    LEAST.deviations * deviation,
    LEAST.ofMean * Math.abs(badnessOf(better, mean)),
    1e-9,
  );
  return {
    ...SIGNALS.success,
    leastVotes: 10,
    leastRise: () => least,
    evidence(before, after) {
      // Bad values are often rare, and the side that has had none understates the spread.
      const spread = Math.max(before.variance, after.variance, least ** 2);
      return Math.max(after.mean - before.mean, 0) ** 2 / (2 * spread * (1 / before.votes + 1 / after.votes));
    },
    newTaskAllowance: deviation,
    worstRoutine: mean + 2 * deviation,
  };
}

function addVotes({ better, raised }: ScoreMonitor, detector: Detector, runs: Scored[]): void {
  const { buckets, alarm } = detector;
  for (const run of runs) {
    const position = positionOf(run);
    // A late score can put the run with which the alarm began into an earlier vote. Its boundary must stay.
    const last = buckets.at(-1);
    if (alarm && last && isBefore(last, alarm.since) && !isBefore(position, alarm.since))
      buckets.push(newBucket(alarm.since));
    castVote(
      detector,
      run,
      badnessOf(better, run.value),
      alarm?.since,
      !!raised && isBefore(raised, position),
    );
  }
}

function storeVotes(monitor: ScoreMonitor, detector: Detector, upTo: Position): void {
  Object.assign(monitor, { detector: structuredClone(detector), upTo });
}

/** Whether scores that came or changed since have taken away the change that raised the alarm. */
function isUnfounded({ buckets, alarm }: Detector, signal: Signal): boolean {
  const start = bucketIndex(buckets, alarm!.since);
  if (start <= 0) return true;
  const { before, after } = compare(
    totalOf(buckets.slice(0, start)),
    totalOf(buckets.slice(start)),
    alarm!.task,
  );
  return after.mean - before.mean < signal.leastRise(before.mean) / 2;
}

/** Looks once at the scored runs, which come oldest first, and gives the alarm or its end that they show. */
export function lookAtScores(
  monitor: ScoreMonitor,
  scored: Scored[],
  circumstances: Circumstances,
): Change | null {
  const runs = scored.filter((run) => isBefore(monitor.upTo, positionOf(run)));
  monitor.isPassFail &&= runs.every(({ value }) => value === 0 || value === 1);
  const older = runs.filter(
    (run, index) => index < runs.length - RECENT.runs || run.endedAt < circumstances.now - RECENT.ms,
  );
  addVotes(monitor, monitor.detector, older);
  if (older.length > 0) monitor.upTo = positionOf(older.at(-1)!);
  if (older.length === runs.length) return null;

  const detector = structuredClone(monitor.detector);
  addVotes(monitor, detector, runs.slice(older.length));
  const [signal, until] = [signalOf(monitor, detector), positionOf(runs.at(-1)!)];
  const { alarm: earlier, tasks, buckets } = detector;
  const hadIncident = earlier !== null && earlier.routine === null;
  if (earlier) earlier.task = tasks.known.findIndex(({ name }) => name === monitor.raised?.task) + 1 || null;
  else {
    const first = buckets[0];
    keepBestLevel(detector, signal, until.at, circumstances);
    if (buckets[0] !== first) storeVotes(monitor, detector, until);
  }

  const raising = earlier ? null : examine(detector, signal, until, circumstances);
  const { alarm } = detector;
  if (!alarm) return null;
  // A new alarm is reviewed at once too: a burst of scores can show a bad period and its end together.
  let change = bucketIndex(buckets, alarm.since) > 0 ? examine(detector, signal, until, circumstances) : null;
  if (!detector.alarm) storeVotes(monitor, detector, until);
  else if (earlier && isUnfounded(detector, signal))
    [detector.alarm, change] = [null, { type: "withdrawal" }];

  monitor.detector.alarm = detector.alarm;
  if (!detector.alarm) {
    monitor.raised = null;
    return hadIncident ? change : null;
  }
  monitor.raised ??= { ...until, task: alarm.task === null ? null : tasks.known[alarm.task - 1]!.name };
  return raising ?? change;
}
