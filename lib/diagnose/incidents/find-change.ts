import { compare, contrast, levelOf, MIN_TASK_VOTES, type Contrast } from "./contrast";
import type { Routine } from "./episodes";
import { forEachSplit, totalOf, type Bucket, type Totals } from "./history";
import { evidenceOfRise, type Signal } from "./signals";
import { POOL, RECURS_AT } from "./tasks";

/** A change that starts with the bucket at `index`, in one task's cell or in all. */
export interface Split extends Contrast {
  index: number;
  task: number | null;
}

/** Tasks are many, and each is a chance of a false alarm. */
const EXTRA_FOR_TASK = 1;
const RECOVERY = { evidence: 8, votes: 20, votesWithoutEvidence: 500 };
const BEYOND_ROUTINE = { worse: 10, longer: 7 };
const IMPROVEMENT = { evidence: 12, votes: 100 };

/** A long history offers more chances of a false alarm, and shows a real change sooner. */
function evidenceNeeded(votes: number): number {
  return Math.min(9.5 + 0.8 * Math.log(Math.max(votes / 250, 1)), 13);
}

/**
 * Early in a history every task has few votes, and its first ones are in the pool. It is new only if, at its later
 * share of the runs, it would have had several times as many.
 */
function isNewTask(before: Totals, after: Totals, task: number): boolean {
  const expected = (before.votes * levelOf(after, task).votes) / after.votes;
  return expected >= 3 * (levelOf(before, task).votes + RECURS_AT);
}

/**
 * The likeliest start of a rise, if the evidence is enough. Each boundary is tested against all the history
 * before it, so a slow decline never becomes its own baseline. `allowances` raise the mean before each boundary.
 */
export function findRise(buckets: Bucket[], signal: Signal, allowances?: number[]): Split | null {
  let found = null as Split | null;
  let most = 0;
  const consider = (sides: Contrast | null, index: number, task: number | null, allowance: number) => {
    if (!sides) return;
    const before = allowance > 0 ? { ...sides.before, mean: sides.before.mean + allowance } : sides.before;
    const evidence = evidenceOfRise(signal, before, sides.after) - (task === null ? 0 : EXTRA_FOR_TASK);
    if (evidence <= most) return;
    most = evidence;
    found = { ...sides, index, task };
  };

  forEachSplit(buckets, (before, after, index) => {
    most ||= evidenceNeeded(before.votes + after.votes);
    if (before.votes < signal.warmUp) return;
    const allowance = allowances?.[index] ?? 0;
    consider(contrast(before, after, null), index, null, allowance);
    // The allowance is an average, and the failures that it stands for may all be one task's.
    if (allowance > 0.01) return;
    for (let task = POOL + 1; task < after.cells.length; task++) {
      if ((before.cells[task]?.[0] ?? 0) >= MIN_TASK_VOTES)
        consider(contrast(before, after, task), index, task, allowance);
      else if (isNewTask(before, after, task))
        consider(
          { before: levelOf(before, null), after: levelOf(after, task) },
          index,
          task,
          signal.newTaskAllowance,
        );
    }
  });
  // Checked last, or a sharp rise would be dated early, to where there are enough votes.
  return found && found.after.votes >= signal.leastVotes ? found : null;
}

/** Where the buckets of an alarm return to the level of `baseline`. `before` is the level during the alarm. */
export function findRecovery(
  baseline: Bucket[],
  alarm: Bucket[],
  signal: Signal,
  task: number | null,
): Split | null {
  const usual = totalOf(baseline);
  let found: Split | null = null;
  let most = -1;
  forEachSplit(alarm, (during, since, index) => {
    const { before, after } = compare(usual, since, task);
    if (after.votes < RECOVERY.votes || after.mean - before.mean > signal.leastRise(before.mean) / 2) return;
    const bad = compare(since, during, task);
    const evidence = signal.evidence(bad.before, bad.after);
    if (evidence <= most || (evidence < RECOVERY.evidence && after.votes < RECOVERY.votesWithoutEvidence))
      return;
    most = evidence;
    found = { before: levelOf(during, task), after, index, task };
  });
  return found;
}

/** The index of the bucket with which a clear improvement most likely began. */
export function findImprovement(buckets: Bucket[], signal: Signal): number | null {
  let found: number | null = null;
  let most = IMPROVEMENT.evidence;
  forEachSplit(buckets, (before, after, index) => {
    const sides = after.votes >= IMPROVEMENT.votes && contrast(after, before, null);
    const evidence = sides ? evidenceOfRise(signal, sides.before, sides.after) : 0;
    if (evidence > most) [found, most] = [index, evidence];
  });
  return found;
}

/** Whether an alarm that starts at index `start` is clearly worse than its routine, or goes on after it. */
export function exceedsRoutine(
  buckets: Bucket[],
  { index: start, task }: Pick<Split, "index" | "task">,
  signal: Signal,
  { level, until }: Routine,
): boolean {
  const usual = totalOf(buckets.slice(0, start));
  const alarm = buckets.slice(start - 1);
  let exceeds = false;
  forEachSplit(alarm, (_, since, index) => {
    const { before, after } = compare(usual, since, task);
    if (after.votes < signal.leastVotes) return;
    exceeds ||=
      evidenceOfRise(signal, level, after) >= BEYOND_ROUTINE.worse ||
      (alarm[index]!.at > until && evidenceOfRise(signal, before, after) >= BEYOND_ROUTINE.longer);
  });
  return exceeds;
}
