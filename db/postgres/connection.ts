import path from "node:path";
import { drizzle } from "drizzle-orm/node-postgres";
import type pg from "pg";
import type { Database, Transaction } from "..";
import { copyToSqlite } from "../copy";
import { backupName, readMigrations, refuseNewer } from "../migrations";
import { createWriteQueue } from "../write-queue";
import { applyMigrations, formatVersion } from "./migrate";
import { beginLocked, createPool, describeUrl } from "./pool";

const ROWS_AT_ONCE = 500;

/** `dbFolder` holds the migrations, and `backupFolder` gets the backup that precedes one. */
export async function openPostgres(url: string, dbFolder: string, backupFolder: string): Promise<Database> {
  const pool = createPool(url);
  try {
    await migrate(pool, url, dbFolder, backupFolder);
  } catch (error) {
    await pool.end();
    throw error;
  }

  const { write, idle } = createWriteQueue(async () => {
    const client = await beginLocked(pool);
    let isCommitted = false;
    return {
      tx: withDrizzle(client),
      execute: async (sql) => {
        await client.query(sql);
        isCommitted = sql === "commit";
      },
      // Closing the connection undoes its transaction, whatever state that is in.
      end: () => client.release(!isCommitted),
    };
  });
  return {
    read: withDrizzle(pool),
    write,
    // Dead rows are for autovacuum.
    purge: async () => {},
    close: () => idle().then(() => pool.end()),
  };
}

async function migrate(pool: pg.Pool, url: string, dbFolder: string, backupFolder: string): Promise<void> {
  const client = await beginLocked(pool, { patient: true }).catch((cause: NodeJS.ErrnoException) => {
    throw new Error(`Cannot open ${describeUrl(url)}: ${cause.message || cause.code}`);
  });
  try {
    const [found, migrations] = [await formatVersion(client), readMigrations(dbFolder, "postgres")];
    refuseNewer(describeUrl(url), found, migrations.length);
    if (found < migrations.length) {
      if (found > 0)
        await copyToSqlite(
          client,
          path.join(backupFolder, backupName(found)),
          readMigrations(dbFolder, "sqlite").slice(0, found),
        );
      await applyMigrations(client, migrations, found);
    }
    await client.query("commit");
  } finally {
    client.release(true);
  }
}

function withDrizzle(client: pg.Pool | pg.PoolClient): Transaction {
  const db = drizzle(client, { casing: "snake_case" }) as unknown as Transaction;
  const insertNew: Transaction["insertNew"] = async (table, key, rows) => {
    const keyOf = (row: object) => JSON.stringify(key.map((name) => (row as Record<string, unknown>)[name]));
    const columns = Object.fromEntries(
      [...key, ...("seq" in table ? ["seq"] : [])].map((name) => [name, (table as never)[name]]),
    );
    const added = new Map<string, { seq?: number }>();
    for (let start = 0; start < rows.length; start += ROWS_AT_ONCE) {
      const stored = await db
        .insert(table)
        .values(rows.slice(start, start + ROWS_AT_ONCE))
        .onConflictDoNothing()
        .returning(columns);
      for (const row of stored) added.set(keyOf(row), row);
    }
    // Deleting, rather than looking up, passes only the first of two rows that share a key.
    return rows.filter((row) => {
      const seq = added.get(keyOf(row))?.seq;
      if (seq !== undefined) Object.assign(row, { seq });
      return added.delete(keyOf(row));
    });
  };
  return Object.assign(db, { insertNew });
}
