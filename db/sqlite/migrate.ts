import path from "node:path";
import type Sqlite from "better-sqlite3";
import { backupName, refuseNewer } from "../migrations";

export const formatVersion = (connection: Sqlite.Database): number =>
  connection.pragma("user_version", { simple: true }) as number;

/** Applies the migrations that the file lacks, after a backup beside it. */
export function migrate(connection: Sqlite.Database, migrations: string[][]): void {
  const found = formatVersion(connection);
  refuseNewer(connection.name, found, migrations.length);
  if (found === migrations.length) return;
  if (found > 0)
    connection.prepare("vacuum into ?").run(path.join(path.dirname(connection.name), backupName(found)));

  // A migration may rebuild a table that others refer to, and this cannot be set inside a transaction.
  connection.pragma("foreign_keys = OFF");
  const upgrade = connection.transaction(() => {
    for (const statement of migrations.slice(formatVersion(connection)).flat()) connection.exec(statement);
    connection.pragma(`user_version = ${migrations.length}`);
  });
  upgrade.immediate();
}
