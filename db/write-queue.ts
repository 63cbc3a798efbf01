import { setImmediate as nextTurn } from "node:timers/promises";
import type { Locks, Transaction } from ".";

/** Bounds how long one commit keeps other work waiting. */
const MAX_GROUP_MS = 20;

/** A transaction that holds write locks. */
export interface WriteSession {
  /** Whether it holds what another write needs. */
  covers(locks: Locks | undefined): boolean;
  /** Once this has thrown, nothing that `work` began reaches the database any more. */
  run<T>(work: (tx: Transaction) => Promise<T>, locks: Locks | undefined): Promise<T>;
  /** It need not wait for the answer, if a failure also fails the commit. */
  send(sql: string): unknown;
  execute(sql: string): unknown;
  /** Undoes whatever was not committed, and lets the connection go. It never throws. */
  end(): unknown;
}

interface Write {
  work: (tx: Transaction) => Promise<unknown>;
  locks: Locks | undefined;
  resolve: (value: unknown) => void;
  reject: (error: unknown) => void;
}

export interface WriteQueue {
  write<T>(work: (tx: Transaction) => Promise<T>, locks?: Locks): Promise<T>;
  idle(): Promise<void>;
}

/**
 * Runs writes one at a time. Those that wait together share one commit, and so one fsync; each has its
 * own savepoint, so one that throws is undone alone.
 */
export function createWriteQueue(
  begin: (locks: Locks | undefined) => WriteSession | Promise<WriteSession>,
): WriteQueue {
  const waiting: Write[] = [];
  let draining: Promise<void> | undefined;

  async function runInSavepoint({ run, send, execute }: WriteSession, write: Write): Promise<() => void> {
    send("savepoint write");
    try {
      const value = await run(write.work, write.locks);
      send("release savepoint write");
      return () => write.resolve(value);
    } catch (error) {
      try {
        await execute("rollback to savepoint write; release savepoint write");
      } catch {
        // After some faults, such as a full disk or a lost connection, the whole group is gone.
        throw error;
      }
      return () => write.reject(error);
    }
  }

  async function commitGroup(): Promise<void> {
    const [group, answers] = [[] as Write[], [] as (() => void)[]];
    let session: WriteSession | undefined;
    try {
      session = await begin(waiting[0]!.locks);
      const deadline = performance.now() + MAX_GROUP_MS;
      do {
        const write = waiting.shift()!;
        group.push(write);
        answers.push(await runInSavepoint(session, write));
      } while (waiting.length > 0 && performance.now() < deadline && session.covers(waiting[0]!.locks));
      await session.execute("commit");
      for (const answer of answers) answer();
    } catch (error) {
      // With no group the lock could not be had, and all who wait would fail in the same way.
      for (const write of group.length > 0 ? group : waiting.splice(0)) write.reject(error);
    } finally {
      await session?.end();
    }
  }

  async function drain(): Promise<void> {
    while (waiting.length > 0) {
      await nextTurn();
      await commitGroup();
    }
    draining = undefined;
  }

  return {
    write: <T>(work: (tx: Transaction) => Promise<T>, locks?: Locks) =>
      new Promise<T>((resolve, reject) => {
        waiting.push({ work, locks, resolve: resolve as Write["resolve"], reject });
        draining ??= drain();
      }),
    idle: async () => draining,
  };
}
