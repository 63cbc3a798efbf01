import { mkdirSync } from "node:fs";
import path from "node:path";
import type { Database } from "@/db";
import type { Store } from "@/db/backup";
import { readMigrations } from "@/db/migrations";
import { openSqlite } from "@/db/sqlite/connection";
import { packageRoot } from "./environment";

export function storeAt(dataDir: string, postgresUrl?: string): Store {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  } catch (cause) {
    throw new Error(`RATCHET_DATA_DIR: cannot create ${dataDir}: ${(cause as Error).message}`, { cause });
  }
  return {
    sqliteFile: path.resolve(dataDir, "ratchet.db"),
    postgresUrl,
    dbFolder: path.join(packageRoot(), "db"),
  };
}

/** Migrates it first, if it needs that. */
export async function openDatabase(dataDir: string, postgresUrl?: string): Promise<Database> {
  const { sqliteFile, dbFolder } = storeAt(dataDir);
  if (!postgresUrl) return openSqlite(sqliteFile, readMigrations(dbFolder, "sqlite"));
  return (await import("@/db/postgres/connection")).openPostgres(postgresUrl, dbFolder, dataDir);
}
