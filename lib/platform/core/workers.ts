import type { TransferListItem } from "node:worker_threads";
import type { Reader } from "@/db";
import type { Scope } from "@/lib/platform/access/scope";
import { scopeWithin } from "@/lib/platform/access/scoped-reader";

/** Each has threads of its own, so that no request waits behind a backlog. */
export type Lane = "requests" | "writes" | "uploads" | "background";

export interface WorkerCall {
  name: string;
  args: unknown[];
  /** For a query, which gets the thread's own reader before its arguments. */
  reads?: { scope: Scope };
}

export interface Workers {
  /** The reader that the threads' own connections stand in for. */
  read: Reader;
  /** What `transfer` lists of the arguments is moved to the thread, not copied. */
  run(lane: Lane, call: WorkerCall, transfer?: TransferListItem[]): Promise<unknown>;
}

// The command that starts the threads and the routes that use them are bundled apart.
const shared = globalThis as { ratchetWorkers?: Workers };

export const currentWorkers = (): Workers | undefined => shared.ratchetWorkers;

export function setCurrentWorkers(workers: Workers | undefined): void {
  shared.ratchetWorkers = workers;
}

/**
 * Has `work` run on a worker thread. Export the result as `name`, and list it in `cli/worker/tasks.ts`. Arguments
 * and results are copied as by `structuredClone`. Where there are no workers, as in a command or in a worker itself,
 * it runs in place.
 */
export function workerTask<Args extends unknown[], Result>(
  name: string,
  work: (...args: Args) => Result | Promise<Result>,
): (...args: Args) => Promise<Result> {
  return async (...args) =>
    shared.ratchetWorkers
      ? (shared.ratchetWorkers.run("requests", { name, args }) as Promise<Result>)
      : work(...args);
}

/** The same for a read, which keeps its reader's scope. In a transaction it runs in place, to see what that wrote. */
export function workerQuery<Args extends unknown[], Result>(
  name: string,
  query: (db: Reader, ...args: Args) => Promise<Result>,
  lane: Lane = "requests",
): (db: Reader, ...args: Args) => Promise<Result> {
  return (db, ...args) => {
    const workers = shared.ratchetWorkers;
    const scope = workers && scopeWithin(workers.read, db);
    return workers && scope !== undefined
      ? (workers.run(lane, { name, args, reads: { scope } }) as Promise<Result>)
      : query(db, ...args);
  };
}
