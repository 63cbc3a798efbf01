import type { Database } from "@/db";
import { logFault } from "@/lib/platform/core/log";
import { findPointers, type Pointers } from "./served-config";

/** Another server, a worker thread or a command can change a config too, and only a query shows that. */
const CHECK_EVERY_MS = 500;
/** Each holds a connection and a request's memory. */
const MAX_WAITERS = 5000;

interface Waiter {
  known: Pointers;
  release(changed?: Pointers): void;
}

/** Lets requests wait for a change of config. One query serves them all, and none runs while nobody waits. */
export class ConfigWatch {
  readonly #db: Database;
  readonly #maxWaiters: number;
  readonly #waiters = new Set<Waiter>();
  #timer: NodeJS.Timeout | undefined;
  #isChecking = false;
  #isDue = false;
  #isFailing = false;
  #isClosed = false;

  constructor(db: Database, maxWaiters = MAX_WAITERS) {
    this.#db = db;
    this.#maxWaiters = maxWaiters;
  }

  get waiting(): number {
    return this.#waiters.size;
  }

  /**
   * The pointers that replace `known`, as one object for all who are woken together. Undefined if the wait
   * ended otherwise: the agent is gone, the time is up, or there is no room.
   */
  async next(known: Pointers, ms: number, signal: AbortSignal): Promise<Pointers | undefined> {
    if (this.#isClosed || signal.aborted || this.#waiters.size >= this.#maxWaiters) return undefined;
    return new Promise((resolve) => {
      const giveUp = (): void => waiter.release();
      const timer = setTimeout(giveUp, ms);
      const waiter: Waiter = {
        known,
        release: (changed) => {
          this.#waiters.delete(waiter);
          clearTimeout(timer);
          signal.removeEventListener("abort", giveUp);
          resolve(changed);
        },
      };
      signal.addEventListener("abort", giveUp);
      this.#waiters.add(waiter);
      if (!this.#timer) this.#checkIn(CHECK_EVERY_MS);
    });
  }

  /** For when a change has just been committed. */
  checkNow(): void {
    if (this.#isChecking) this.#isDue = true;
    else if (this.#waiters.size > 0) this.#checkIn(0);
  }

  /** Ends every wait, and lets no more begin. */
  close(): void {
    this.#isClosed = true;
    for (const waiter of this.#waiters) waiter.release();
  }

  #checkIn(ms: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(async () => {
      [this.#isChecking, this.#isDue] = [true, false];
      await this.#check();
      [this.#isChecking, this.#timer] = [false, undefined];
      if (this.#waiters.size > 0) this.#checkIn(this.#isDue ? 0 : CHECK_EVERY_MS);
    }, ms).unref();
  }

  async #check(): Promise<void> {
    // One that joins during the query may know newer pointers than the query finds.
    const waiters = [...this.#waiters];
    if (waiters.length === 0) return;
    try {
      const agentIds = new Set(waiters.map(({ known }) => known.agentId));
      const current = await findPointers(this.#db.read, [...agentIds]);
      this.#isFailing = false;
      for (const { known, release } of waiters) {
        const pointers = current.get(known.agentId);
        if (pointers?.etag !== known.etag) release(pointers);
      }
    } catch (error) {
      if (!this.#isFailing) logFault(error, "Could not look for changed configs");
      this.#isFailing = true;
    }
  }
}

// Routes are bundled apart, and must still share one watch.
const shared = globalThis as { ratchetConfigWatches?: WeakMap<Database, ConfigWatch> };
const watches = (shared.ratchetConfigWatches ??= new WeakMap());

export function configWatch(db: Database): ConfigWatch {
  if (!watches.has(db)) watches.set(db, new ConfigWatch(db));
  return watches.get(db)!;
}
