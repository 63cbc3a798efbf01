import { setImmediate as nextTurn } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { getTableName, type Table } from "drizzle-orm";
import { drizzle, type SqliteRemoteDatabase } from "drizzle-orm/sqlite-proxy";
import { LRUCache } from "lru-cache";
import type { Database, Reader, Transaction } from "..";
import { columnsSetBy, quote, setOnClash } from "../column-names";
import { createWriteQueue, type WriteQueue } from "../write-queue";
import { migrate } from "./migrate";
import { createPurge } from "./purge";
import { turnsAt, type TakeTurn } from "./turns";

const MAX_CACHED_STATEMENTS = 300;
/** The driver waits for a lock on the event loop, so it must not wait long. */
const LOCK_WAIT_MS = 250;

/** From the start, since any update leaves a copy of its row in free space. */
const SECURE_DELETE = "secure_delete = ON";

/** One batch can fill the default of 1,000 pages, and each commit would then wait for a checkpoint too. */
export const LOG_SETTINGS = ["journal_mode = WAL", "synchronous = FULL", "wal_autocheckpoint = 4000"];

/** Each thread has two connections, whose caches any other's write empties. The driver's default is 16 MB. */
const SMALL_CACHE = "cache_size = -4000";

type Prepare = (sql: string) => Sqlite.Statement;

export function openSqlite(file: string, migrations: string[][]): Database {
  const writer = connect(file);
  try {
    writer.pragma(SECURE_DELETE);
    migrate(writer, migrations);
  } catch (error) {
    writer.close();
    throw error;
  }
  return databaseOf(writer, turnsAt(file));
}

/** For a worker thread, once the main one has opened the file. */
export function joinSqlite(file: string, takeTurn: TakeTurn): Database {
  const writer = connect(file, { fileMustExist: true });
  writer.pragma(SECURE_DELETE);
  writer.pragma(SMALL_CACHE);
  return databaseOf(writer, takeTurn);
}

function databaseOf(writer: Sqlite.Database, takeTurn: TakeTurn): Database {
  for (const setting of [...LOG_SETTINGS, "foreign_keys = ON", "temp_store = MEMORY"]) writer.pragma(setting);

  const reader = openReader(writer.name);
  const { write, idle } = queueWrites(writer, takeTurn);
  return {
    read: reader.read,
    write,
    purge: createPurge(writer, takeTurn),
    async close() {
      await idle();
      reader.close();
      writer.close();
    },
  };
}

/** SQLite has one lock, so every write has all of it. */
function queueWrites(writer: Sqlite.Database, takeTurn: TakeTurn): WriteQueue {
  const cached = cachingPrepare(writer);
  const prepare: Prepare = (sql) => {
    // A full disk ends the transaction, and a query that was started with the failed one would then commit by itself.
    if (!writer.inTransaction)
      throw new Sqlite.SqliteError("The transaction has ended.", "SQLITE_ABORT_ROLLBACK");
    return cached(sql);
  };
  const tx: Transaction = Object.assign(withDrizzle(prepare), insertersWith(prepare), { lockAll() {} });
  const execute = (sql: string) => writer.exec(sql);
  return createWriteQueue(async () => {
    const endTurn = await takeTurn();
    try {
      execute("begin immediate");
    } catch (error) {
      endTurn();
      throw error;
    }
    return {
      covers: () => true,
      async run(work) {
        try {
          return await work(tx);
        } catch (error) {
          // Its other branches run to their end, and are undone with it.
          await nextTurn();
          throw error;
        }
      },
      send: execute,
      execute,
      end() {
        try {
          if (writer.inTransaction) execute("rollback");
        } finally {
          endTurn();
        }
      },
    };
  });
}

function openReader(file: string): { read: Reader; close(): void } {
  const reader = connect(file, { readonly: true });
  reader.pragma(SMALL_CACHE);
  // SQLite's own lower() knows ASCII only, which would make search case-sensitive in other scripts.
  reader.function("lower", { deterministic: true }, (text) => (text as string | null)?.toLowerCase());
  // As far as search needs PostgreSQL's: null for no match.
  reader.function("regexp_match", { deterministic: true }, (text, pattern) =>
    new RegExp(pattern as string).test(text as string) ? 1 : null,
  );
  return { read: withDrizzle(cachingPrepare(reader)), close: () => reader.close() };
}

export function connect(file: string, options: Sqlite.Options = {}): Sqlite.Database {
  try {
    return new Sqlite(file, { timeout: LOCK_WAIT_MS, ...options });
  } catch (cause) {
    const { message } = cause as Error;
    throw new Error(
      /bindings|NODE_MODULE_VERSION|\.node\b/.test(message)
        ? `The SQLite driver is not built for Node ${process.version}. Run "npm rebuild better-sqlite3" in Ratchet's folder.`
        : `Cannot open ${file}: ${message}`,
      { cause },
    );
  }
}

function cachingPrepare(connection: Sqlite.Database): Prepare {
  const statements = new LRUCache<string, Sqlite.Statement>({
    max: MAX_CACHED_STATEMENTS,
    memoMethod: (sql) => connection.prepare(sql),
  });
  return (sql) => statements.memo(sql);
}

/** SQLite compiles a statement again each time that its limit is bound. */
function inlineLimit(sql: string, params: unknown[]): [string, unknown[]] {
  const limit = params.at(-1);
  return sql.endsWith(" limit ?") && Number.isSafeInteger(limit)
    ? [`${sql.slice(0, -1)}${limit}`, params.slice(0, -1)]
    : [sql, params];
}

// Drizzle's own better-sqlite3 driver cannot run an async transaction, and the queries in `lib` are async.
function withDrizzle(prepare: Prepare): SqliteRemoteDatabase {
  return drizzle(
    async (text, values) => {
      const [sql, params] = inlineLimit(text, values);
      const statement = prepare(sql);
      if (statement.reader) return { rows: statement.raw().all(params) };
      statement.run(params);
      return { rows: [] };
    },
    // Drizzle reads `casing` from its third argument only.
    undefined,
    { casing: "snake_case" },
  );
}

/** One prepared statement for all rows. Building SQL for each value would take longer than storing it. */
function insertersWith(prepare: Prepare): Pick<Transaction, "insertNew" | "upsert"> {
  /** Gives the function that stores one row that has the members of `sample`. */
  function inserter(table: Table, sample: object, onConflict: (keys: string[]) => string) {
    const columns = columnsSetBy(table, sample);
    const [keys, encoders] = [columns.map(([name]) => name), columns.map(([, column]) => column)];
    const insert = prepare(
      `insert into "${getTableName(table)}" (${keys.map(quote)}) values (${keys.map(() => "?")}) on conflict ${onConflict(keys)}`,
    );
    const values = new Array<unknown>(keys.length).fill(null);
    return (row: object): Sqlite.RunResult => {
      for (let index = 0; index < keys.length; index++) {
        const value = (row as Record<string, unknown>)[keys[index]!];
        values[index] = value == null ? null : encoders[index]!.mapToDriverValue(value);
      }
      return insert.run(...values);
    };
  }
  return {
    async insertNew(table, _key, rows) {
      if (rows.length === 0) return [];
      const insert = inserter(table, rows[0]!, () => "do nothing");
      return rows.filter((row) => {
        const { changes, lastInsertRowid } = insert(row);
        if (changes > 0 && "seq" in table) (row as { seq?: number }).seq = Number(lastInsertRowid);
        return changes > 0;
      });
    },
    async upsert(table, key, rows, added) {
      if (rows.length > 0)
        rows.forEach(inserter(table, rows[0]!, (members) => setOnClash(table, key, members, added)));
    },
  };
}
