import { z } from "zod";
import type { Totals } from "./history";

export const levelSchema = z.object({ votes: z.number(), mean: z.number(), variance: z.number() });

export type Level = z.infer<typeof levelSchema>;

export interface Contrast {
  before: Level;
  after: Level;
}

/** A task with fewer earlier votes has nothing to be compared with. */
export const MIN_TASK_VOTES = 10;

/** The level of one task, or with null of all tasks as one. */
export function levelOf({ cells }: Totals, task: number | null): Level {
  let [votes, sum, squares] = [0, 0, 0];
  for (const cell of task === null ? cells : cells.slice(task, task + 1)) {
    votes += cell[0];
    sum += cell[1];
    squares += cell[2];
  }
  const mean = votes && sum / votes;
  return { votes, mean, variance: votes && Math.max(squares / votes - mean ** 2, 0) };
}

/**
 * Compares like with like: the earlier level is what the later mix of tasks would have had then. With a task,
 * only that one counts. Null when the two sides have no task in common.
 */
export function contrast(earlier: Totals, later: Totals, only: number | null): Contrast | null {
  const before = { votes: 0, mean: 0, variance: 0 };
  const after = { votes: 0, mean: 0, variance: 0 };
  let uncertainty = 0;
  for (let task = only ?? 0; task <= (only ?? later.cells.length - 1); task++) {
    const old = earlier.cells[task];
    const now = later.cells[task];
    if (!old || !now || old[0] < MIN_TASK_VOTES || now[0] === 0) continue;
    const oldMean = old[1] / old[0];
    after.votes += now[0];
    after.mean += now[1];
    after.variance += now[2] - (now[1] * now[1]) / now[0];
    before.mean += now[0] * oldMean;
    before.variance += now[0] * (old[2] / old[0] - oldMean * oldMean);
    uncertainty += (now[0] * now[0]) / old[0];
  }
  if (after.votes === 0) return null;
  before.votes = (after.votes * after.votes) / uncertainty;
  before.mean /= after.votes;
  before.variance /= after.votes;
  after.mean /= after.votes;
  after.variance /= after.votes;
  return { before, after };
}

/** Like with like where the two sides share tasks, and otherwise as they are. */
export function compare(earlier: Totals, later: Totals, task: number | null): Contrast {
  return contrast(earlier, later, task) ?? { before: levelOf(earlier, null), after: levelOf(later, task) };
}
