import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import type { Database } from "..";
import type { TakeTurn } from "./turns";

/** A rewrite holds up every write, and has a copy of the file in memory. */
const MAX_REWRITTEN_BYTES = 64 * 1024 * 1024;
/** So that many erasures in a row spend about a tenth of the time on it. */
const REST_FACTOR = 10;
/** For the reads of other threads, which keep the log in use. */
const READERS = { waitMs: 3000, pollMs: 20 };

/**
 * `secure_delete` overwrites a deleted row, but not the fragments that were left when it moved between pages. Only
 * writing the file anew removes those.
 */
export function createPurge(writer: Sqlite.Database, takeTurn: TakeTurn): Database["purge"] {
  let restsUntil = 0;
  let timer: NodeJS.Timeout | undefined;
  const pragma = (name: string) => writer.pragma(name, { simple: true }) as number;

  function rewriteFile(): void {
    const start = performance.now();
    if (start < restsUntil) {
      clearTimeout(timer);
      timer = setTimeout(() => void purge({ rewrite: true }), restsUntil - start).unref();
    } else if (pragma("page_count") * pragma("page_size") <= MAX_REWRITTEN_BYTES) {
      writer.exec("vacuum");
      restsUntil = performance.now() + REST_FACTOR * (performance.now() - start);
    }
  }

  function rewriteAnySize(): void {
    writer.pragma("temp_store = FILE");
    try {
      writer.exec("vacuum");
    } finally {
      writer.pragma("temp_store = MEMORY");
    }
  }

  /** False if a reader is in the way. SQLite's own wait for that would hold up the thread. */
  function emptyLog(): boolean {
    const timeout = pragma("busy_timeout");
    pragma("busy_timeout = 0");
    try {
      return pragma("wal_checkpoint(TRUNCATE)") === 0;
    } finally {
      pragma(`busy_timeout = ${timeout}`);
    }
  }

  async function inTurn<T>(work: () => T): Promise<T | undefined> {
    const endTurn = await takeTurn();
    try {
      return writer.open ? work() : undefined;
    } finally {
      endTurn();
    }
  }

  async function purge({ rewrite = false, isServing = true } = {}): Promise<void> {
    try {
      if (rewrite) await inTurn(isServing ? rewriteFile : rewriteAnySize);
      const until = performance.now() + READERS.waitMs;
      while ((await inTurn(emptyLog)) === false && performance.now() < until) await sleep(READERS.pollMs);
    } catch (error) {
      // The rows are gone already. With a full disk, or a lock held elsewhere, their copies go the next time.
      if (!(error instanceof Sqlite.SqliteError)) throw error;
    }
  }
  return purge;
}
