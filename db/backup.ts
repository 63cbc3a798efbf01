import { chmodSync, existsSync, renameSync, rmSync } from "node:fs";
import type Sqlite from "better-sqlite3";
import { copyToPostgres, copyToSqlite } from "./copy";
import { readMigrations, refuseNewer } from "./migrations";
import { describeUrl } from "./postgres/explain";
import { beginLocked, PATIENT_LIMITS } from "./postgres/lock";
import { keepingAlive, withConnection } from "./postgres/maintenance";
import { applyMigrations, formatVersion as postgresVersion } from "./postgres/migrate";
import { connect } from "./sqlite/connection";
import { formatVersion } from "./sqlite/migrate";

/** Where an installation keeps its data. A backup is an SQLite file, whichever that is. */
export interface Store {
  sqliteFile: string;
  postgresUrl?: string;
  /** Holds the migrations. */
  dbFolder: string;
}

/** Writes one consistent state, while servers go on serving. The file appears only once it is whole. */
export async function backUp({ sqliteFile, postgresUrl, dbFolder }: Store, file: string): Promise<void> {
  if (existsSync(file)) throw new Error(`${file} exists. Name another file.`);
  const partial = `${file}.partial`;
  rmSync(partial, { force: true });
  try {
    if (postgresUrl) {
      await withConnection(postgresUrl, async (client) => {
        await client.query(`begin isolation level repeatable read read only; ${PATIENT_LIMITS}`);
        const [version, migrations] = [await postgresVersion(client), readMigrations(dbFolder, "sqlite")];
        if (version === 0) throw new Error(`${describeUrl(postgresUrl)} holds no Ratchet data.`);
        refuseNewer(describeUrl(postgresUrl), version, migrations.length);
        await copyToSqlite(client, partial, migrations.slice(0, version));
      });
    } else {
      if (!existsSync(sqliteFile))
        throw new Error(`There is no database at ${sqliteFile}. Set RATCHET_DATA_DIR.`);
      const source = connect(sqliteFile, { readonly: true, timeout: 10_000 });
      source.prepare("vacuum into ?").run(partial);
      source.close();
    }
    // It holds the secrets of destinations and integrations.
    chmodSync(partial, 0o600);
    renameSync(partial, file);
  } finally {
    rmSync(partial, { force: true });
  }
}

function openBackup(file: string, known: number): Sqlite.Database {
  const backup = connect(file, { readonly: true, fileMustExist: true });
  let isSound = false;
  try {
    backup.exec("begin");
    backup.prepare("select hash from events");
    isSound = formatVersion(backup) > 0 && backup.pragma("quick_check", { simple: true }) === "ok";
  } catch {
    // Whatever SQLite calls it, it is no backup of ours.
  }
  try {
    if (!isSound) throw new Error(`${file} is not a Ratchet backup, or is damaged.`);
    refuseNewer(file, formatVersion(backup), known);
    return backup;
  } catch (error) {
    backup.close();
    throw error;
  }
}

const OCCUPIED =
  "holds data already. Add --replace to replace it; a backup of it is then kept in the data folder.";

/** Puts a backup in the place of the store's data, whole or not at all. Gives the file that keeps what it replaced. */
export async function restore(store: Store, file: string, replace: boolean): Promise<string | null> {
  const backup = openBackup(file, readMigrations(store.dbFolder, "sqlite").length);
  const replaced = store.sqliteFile.replace(/[^/\\]*$/, `before-restore-${Date.now()}.db`);
  try {
    const isOccupied = await (store.postgresUrl ? restorePostgres : restoreSqlite)(
      store,
      backup,
      async (name) => {
        if (!replace) throw new Error(`${name} ${OCCUPIED}`);
        await backUp(store, replaced);
      },
    );
    return isOccupied ? replaced : null;
  } finally {
    backup.close();
  }
}

type BeforeReplacing = (name: string) => Promise<void>;

async function restoreSqlite(
  { sqliteFile }: Store,
  backup: Sqlite.Database,
  beforeReplacing: BeforeReplacing,
): Promise<boolean> {
  const isOccupied = existsSync(sqliteFile);
  if (isOccupied) {
    await beforeReplacing(sqliteFile);
    const current = connect(sqliteFile);
    try {
      // Leaving WAL mode works only for the file's sole user, and leaves no log to be replayed over the new file.
      current.pragma("journal_mode = DELETE");
    } catch {
      throw new Error(`${sqliteFile} is in use. Stop Ratchet first.`);
    } finally {
      current.close();
    }
  }
  await backup.backup(`${sqliteFile}.partial`);
  renameSync(`${sqliteFile}.partial`, sqliteFile);
  return isOccupied;
}

async function restorePostgres(
  { postgresUrl, dbFolder }: Store,
  backup: Sqlite.Database,
  beforeReplacing: BeforeReplacing,
): Promise<boolean> {
  return withConnection(postgresUrl!, async (client) => {
    await beginLocked(client, PATIENT_LIMITS);
    const [found, wanted, migrations] = [
      await postgresVersion(client),
      formatVersion(backup),
      readMigrations(dbFolder, "postgres"),
    ];
    if (found > 0) await keepingAlive(client, beforeReplacing(describeUrl(postgresUrl!)));
    if (found > wanted)
      throw new Error("This backup has an older format than the database. Restore it into an empty one.");
    await applyMigrations(client, migrations.slice(0, wanted), found);
    await copyToPostgres(backup, client);
    await client.query("commit");
    return found > 0;
  });
}
