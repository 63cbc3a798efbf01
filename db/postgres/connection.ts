import path from "node:path";
import { drizzle } from "drizzle-orm/node-postgres";
import type { Database, Reader } from "..";
import { copyToSqlite } from "../copy";
import { backupName, readMigrations, refuseNewer } from "../migrations";
import { describeUrl } from "./explain";
import { beginLocked, PATIENT_LIMITS } from "./lock";
import { withConnection } from "./maintenance";
import { applyMigrations, formatVersion } from "./migrate";
import { Pool, type Timeouts } from "./pool";
import { explainMissingRights } from "./preconditions";
import { queueWrites } from "./writes";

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

  const db = databaseOf(new Pool(url, { timeouts }));
  // Not on opening, since `ratchet verify` only reads.
  return mayNotWrite ? { ...db, write: () => Promise.reject(new Error(mayNotWrite)) } : db;
}

/** For a worker thread, whose connections end with it. It has one task at a time, and so needs few. */
export function joinPostgres(url: string): Database {
  return databaseOf(new Pool(url, { max: 3 }));
}

function databaseOf(pool: Pool): Database {
  const { write, idle } = queueWrites(pool);
  return {
    read: drizzle(pool, { casing: "snake_case" }) as unknown as Reader,
    write,
    // Dead rows are for autovacuum.
    purge: async () => {},
    close: () => idle().then(() => pool.end()),
  };
}
