import type { Database } from "@/db";
import { isTransientError } from "@/db/faults";
import { transact, type Context } from "@/lib/platform/core/context";
import { formatDuration } from "@/lib/platform/core/format";
import { log, logFault } from "@/lib/platform/core/log";
import { MINUTE, SECOND } from "@/lib/platform/core/time";
import { clearFailures, describeCause, findFailure, recordFailure, WHOLE_TASK } from "./failures";

const STUCK_AFTER = 3 * MINUTE;
/** Far shorter than an item's, since all of the task's work waits meanwhile. */
const MAX_BACKOFF = MINUTE;

export interface Task {
  /** As health shows it. The task's items are set aside under the same name. */
  name: string;
  run(context: Context): Promise<unknown>;
  /** A task that waits on other hosts starts again while it still runs, so that a slow one holds up no other. */
  overlaps?: boolean;
  startsAfterMs?: number;
  everyMs?: number;
  /** For a task whose runs may rightly take minutes. */
  stuckAfterMs?: number;
}

export interface Schedule {
  /** Starts the task if its time has come. Resolves when what this call began has ended, and never rejects. */
  tick(now: number): Promise<void>;
}

/** Runs one task, and keeps the record of whether it is stuck. */
export function schedule(db: Database, task: Task, startedAt: number): Schedule {
  const { name, stuckAfterMs = STUCK_AFTER } = task;
  const running = new Set<Context>();
  let nextRunAt = startedAt + (task.startsAfterMs ?? 0);
  let nextReportAt = 0;
  let failing: { since: number; tries: number } | null = null;

  const overdueRun = (now: number) => [...running].find((run) => now >= run.now + stuckAfterMs);
  const markStuck = (context: Context, error: string, retryAt: number, since: number) =>
    transact(context, (write) =>
      recordFailure(write, { task: name, itemId: WHOLE_TASK, error, retryAt }, since),
    );

  async function reportOverdue(context: Context): Promise<void> {
    const { now } = context;
    const run = overdueRun(now);
    if (!run || now < nextReportAt) return;
    // Repeated, since another server clears the record when the task works there.
    nextReportAt = now + MINUTE;
    const waited = formatDuration(now - run.now);
    log.error(`The background task "${name}" has not returned for ${waited}`);
    await markStuck(context, `It has not returned for ${waited}.`, now, run.now);
  }

  async function noteFailure(context: Context, error: unknown): Promise<void> {
    const { now } = context;
    logFault(error, `The background task "${name}" failed`);
    failing ??= { since: now, tries: 0 };
    // A locked or restarting database is mostly back within moments, and could not take the record anyway.
    if (isTransientError(error) && now < failing.since + stuckAfterMs) return;
    nextRunAt = Math.max(nextRunAt, now + Math.min(SECOND * 2 ** failing.tries++, MAX_BACKOFF));
    await markStuck(context, describeCause(error), nextRunAt, failing.since);
  }

  async function runIfDue(context: Context): Promise<void> {
    if (context.now < nextRunAt || (running.size > 0 && !task.overlaps)) return;
    nextRunAt = context.now + (task.everyMs ?? 0);
    running.add(context);
    try {
      await task.run(context);
    } catch (error) {
      return noteFailure(context, error);
    } finally {
      running.delete(context);
    }
    failing = null;
    if (!overdueRun(context.now) && (await findFailure(db.read, name, WHOLE_TASK)))
      await db.write((tx) => clearFailures(tx, name, [WHOLE_TASK]));
  }

  return {
    async tick(now) {
      const context = { db, actor: "server", now };
      const logged = (error: unknown) => logFault(error, `The state of the task "${name}" was not recorded`);
      await Promise.all([reportOverdue(context).catch(logged), runIfDue(context).catch(logged)]);
    },
  };
}
