import type Sqlite from "better-sqlite3";
import { readMigrationFiles } from "drizzle-orm/migrator";

/** Applies the migrations that the file lacks. Its `user_version` counts those that it has. */
export function migrate(connection: Sqlite.Database, migrationsFolder: string): void {
  const migrations = readMigrationFiles({ migrationsFolder });
  const upgrade = connection.transaction(() => {
    const applied = connection.pragma("user_version", { simple: true }) as number;
    if (applied > migrations.length) {
      throw new Error(
        `${connection.name} was written by a newer Ratchet (format ${applied}; this one reads up to ${migrations.length}). Upgrade Ratchet to open it.`,
      );
    }
    if (applied === migrations.length) return;
    for (const statement of migrations.slice(applied).flatMap((migration) => migration.sql)) {
      connection.exec(statement);
    }
    connection.pragma(`user_version = ${migrations.length}`);
  });
  upgrade.immediate();
}
