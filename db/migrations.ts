import path from "node:path";
import { readMigrationFiles } from "drizzle-orm/migrator";

/** Each migration's statements. A database's format version is how many of them it has had. */
export function readMigrations(dbFolder: string, engine: "sqlite" | "postgres"): string[][] {
  return readMigrationFiles({ migrationsFolder: path.join(dbFolder, engine, "migrations") }).map(
    (migration) => migration.sql,
  );
}

export function refuseNewer(name: string, version: number, known: number): void {
  if (version <= known) return;
  throw new Error(
    `${name} was written by a newer Ratchet (format ${version}; this one reads up to ${known}). Upgrade Ratchet to open it.`,
  );
}

export const backupName = (version: number): string => `before-migration-${version}-${Date.now()}.db`;
