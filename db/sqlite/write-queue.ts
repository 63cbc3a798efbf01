import { setImmediate as nextTurn } from "node:timers/promises";
import type Sqlite from "better-sqlite3";

/** Bounds how long one commit keeps the event loop from requests. */
const MAX_GROUP_MS = 20;

interface Job {
  work: () => Promise<unknown>;
  resolve: (value: unknown) => void;
  reject: (error: unknown) => void;
}

export interface WriteQueue {
  run<T>(work: () => Promise<T>): Promise<T>;
  idle(): Promise<void>;
}

/**
 * Runs writes one at a time. Those that wait together share one commit, and so one fsync; each has its
 * own savepoint, so one that throws is undone alone.
 */
export function createWriteQueue(connection: Sqlite.Database): WriteQueue {
  const waiting: Job[] = [];
  let draining: Promise<void> | undefined;

  async function runInSavepoint(job: Job): Promise<() => void> {
    connection.exec("savepoint job");
    try {
      const value = await job.work();
      connection.exec("release job");
      return () => job.resolve(value);
    } catch (error) {
      // After some faults, such as a full disk, SQLite has already undone the whole group.
      if (!connection.inTransaction) throw error;
      connection.exec("rollback to job; release job");
      return () => job.reject(error);
    }
  }

  async function commitGroup(): Promise<void> {
    const group: Job[] = [];
    const answers: (() => void)[] = [];
    try {
      connection.exec("begin immediate");
      const deadline = performance.now() + MAX_GROUP_MS;
      do {
        const job = waiting.shift()!;
        group.push(job);
        answers.push(await runInSavepoint(job));
      } while (waiting.length > 0 && performance.now() < deadline);
      connection.exec("commit");
      for (const answer of answers) answer();
    } catch (error) {
      // With no group the lock could not be had, and all who wait would fail in the same way.
      for (const job of group.length > 0 ? group : waiting.splice(0)) job.reject(error);
      if (connection.inTransaction) connection.exec("rollback");
    }
  }

  async function drain(): Promise<void> {
    try {
      while (waiting.length > 0) {
        await nextTurn();
        await commitGroup();
      }
    } finally {
      draining = undefined;
    }
  }

  return {
    run: <T>(work: () => Promise<T>) =>
      new Promise<T>((resolve, reject) => {
        waiting.push({ work, resolve: resolve as Job["resolve"], reject });
        draining ??= drain();
      }),
    idle: async () => draining,
  };
}
