import { crc32 } from "node:zlib";
import { z } from "zod";
import { DAY } from "@/lib/platform/core/time";
import { addToCell, isBefore, positionSchema, type Bucket, type Position } from "./history";

/** `task` is often free text, so one gets a cell of its own only once it has recurred. */
export const tasksSchema = z.object({
  /** The first has cell 1, from its position on. */
  known: z.array(positionSchema.extend({ name: z.string(), lastAt: z.number() })),
  /** The hashes of the latest other tasks. */
  seen: z.array(z.number()),
});

export type Tasks = z.infer<typeof tasksSchema>;

export const POOL = 0;
const MAX_TASKS = 8;
const REMEMBERED = 48;
export const RECURS_AT = 4;
/** Long enough for a weekly task to keep its cell. */
const UNUSED_FOR = 8 * DAY;

export const taskName = (task: string): string => task.slice(0, 80).toWellFormed();

/** The cell that a run's vote went to. */
export function cellOf({ known }: Tasks, task: string | null, position: Position): number {
  if (!task) return POOL;
  const name = taskName(task);
  return known.findIndex((each) => each.name === name && !isBefore(position, each)) + 1;
}

/** The cell for a new vote. A task that recurs takes a free cell, or an unused one, whose votes are pooled. */
export function assignCell(tasks: Tasks, buckets: Bucket[], task: string | null, position: Position): number {
  if (!task) return POOL;
  const { known, seen } = tasks;
  const name = taskName(task);
  const own = known.find((each) => each.name === name);
  if (own) {
    own.lastAt = position.at;
    return cellOf(tasks, task, position);
  }

  const hash = crc32(name);
  if (seen.push(hash) > REMEMBERED) seen.shift();
  if (seen.filter((each) => each === hash).length < RECURS_AT) return POOL;
  const cell =
    known.length < MAX_TASKS
      ? known.length + 1
      : known.findIndex(({ lastAt }) => lastAt < position.at - UNUSED_FOR) + 1;
  if (cell === POOL) return POOL;

  for (const bucket of buckets) {
    const old = bucket.cells[cell];
    if (!old) continue;
    addToCell(bucket, POOL, ...old);
    old.fill(0);
  }
  // Runs can arrive out of order, and those that are in the pool already must be found there.
  const newest = buckets.at(-1);
  const from = newest && isBefore(position, newest) ? { at: newest.at, seq: newest.seq + 1 } : position;
  known[cell - 1] = { ...from, name, lastAt: position.at };
  return cellOf(tasks, task, position);
}
