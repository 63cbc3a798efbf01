import { mkdirSync } from "node:fs";
import path from "node:path";
import type { Database } from "@/db";
import { openSqlite } from "@/db/sqlite/connection";
import { packageRoot } from "./environment";

export function openDatabase(dataDir: string): Database {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  } catch (cause) {
    throw new Error(`RATCHET_DATA_DIR: cannot create ${dataDir}: ${(cause as Error).message}`, { cause });
  }
  return openSqlite(path.resolve(dataDir, "ratchet.db"), path.join(packageRoot(), "db/sqlite/migrations"));
}
