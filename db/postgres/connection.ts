import path from "node:path";
import { drizzle } from "drizzle-orm/node-postgres";
import type pg from "pg";
import type { Database, Reader, Transaction } from "..";
import { copyToSqlite } from "../copy";
import { backupName, readMigrations, refuseNewer } from "../migrations";
import { createWriteQueue } from "../write-queue";
import { describeUrl } from "./explain";
import { beginLocked, connectLocked, PATIENT_LIMITS } from "./lock";
import { withConnection } from "./maintenance";
import { applyMigrations, formatVersion } from "./migrate";
import { Pool, type Timeouts } from "./pool";
import { explainMissingRights } from "./preconditions";

const ROWS_AT_ONCE = 500;

/** `dbFolder` holds the migrations, and `backupFolder` gets the backup that precedes one. */
export async function openPostgres(
  url: string,
  dbFolder: string,
  backupFolder: string,
  timeouts?: Timeouts,
): Promise<Database> {
  const migrations = readMigrations(dbFolder, "postgres");
  let mayNotWrite: string | undefined;
  await withConnection(
    url,
    async (client) => {
      await beginLocked(client, PATIENT_LIMITS);
      const found = await formatVersion(client);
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
      mayNotWrite = await explainMissingRights(client, migrations);
      await client.query("commit");
    },
    timeouts,
  );

  const pool = new Pool(url, { timeouts });
  const { write, idle } = createWriteQueue(async () => {
    // Not on opening, since `ratchet verify` only reads.
    if (mayNotWrite) throw new Error(mayNotWrite);
    const client = await connectLocked(pool);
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

/** For a worker thread, whose connections end with it. It has one task at a time, and so needs few. */
export function openPostgresReader(url: string): Reader {
  return withDrizzle(new Pool(url, { max: 2 }));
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
