import { setImmediate as nextTurn } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import type { Database } from "..";

/** A rewrite holds up the event loop, and has a copy of the file in memory. */
const MAX_REWRITTEN_BYTES = 64 * 1024 * 1024;
/** So that many erasures in a row spend about a tenth of the time on it. */
const REST_FACTOR = 10;

/**
 * `secure_delete` overwrites a deleted row, but not the fragments that were left when it moved between pages. Only
 * writing the file anew removes those.
 */
export function createPurge(writer: Sqlite.Database): Database["purge"] {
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

  async function purge({ rewrite = false, isServing = true } = {}): Promise<void> {
    while (writer.inTransaction) await nextTurn();
    if (!writer.open) return;
    try {
      if (rewrite) (isServing ? rewriteFile : rewriteAnySize)();
      writer.pragma("wal_checkpoint(TRUNCATE)");
    } catch (error) {
      // The rows are gone already. With a full disk, or a lock held elsewhere, their copies go the next time.
      if (!(error instanceof Sqlite.SqliteError)) throw error;
    }
  }
  return purge;
}
