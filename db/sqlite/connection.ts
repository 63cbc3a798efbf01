import Sqlite from "better-sqlite3";
import { drizzle, type SqliteRemoteDatabase } from "drizzle-orm/sqlite-proxy";
import type { Database } from "..";
import { migrate } from "./migrate";
import { createWriteQueue } from "./write-queue";

const MAX_CACHED_STATEMENTS = 300;
const LOCK_WAIT_MS = 2000;

export function openSqlite(file: string, migrationsFolder: string): Database {
  const writer = connect(file, { readonly: false });
  try {
    migrate(writer, migrationsFolder);
  } catch (error) {
    writer.close();
    throw error;
  }
  writer.pragma("journal_mode = WAL");
  writer.pragma("synchronous = FULL");
  writer.pragma("foreign_keys = ON");

  const reader = connect(file, { readonly: true });
  // SQLite's own lower() knows ASCII only, which would make search case-sensitive in other scripts.
  reader.function("lower", { deterministic: true }, (text) => (text as string | null)?.toLowerCase());

  const queue = createWriteQueue(writer);
  const tx = withDrizzle(writer);
  return {
    read: withDrizzle(reader),
    write: (work) => queue.run(() => work(tx)),
    async close() {
      await queue.idle();
      reader.close();
      writer.close();
    },
  };
}

function connect(file: string, options: { readonly: boolean }): Sqlite.Database {
  try {
    return new Sqlite(file, { ...options, timeout: LOCK_WAIT_MS });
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

// Drizzle's own better-sqlite3 driver cannot run an async transaction, and the queries in `lib` are async.
function withDrizzle(connection: Sqlite.Database): SqliteRemoteDatabase {
  const statements = new Map<string, Sqlite.Statement>();

  function prepare(sql: string): Sqlite.Statement {
    let statement = statements.get(sql);
    if (statement) statements.delete(sql);
    else statement = connection.prepare(sql);
    statements.set(sql, statement);
    if (statements.size > MAX_CACHED_STATEMENTS) statements.delete(statements.keys().next().value!);
    return statement;
  }

  return drizzle(
    async (sql, params) => {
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
