import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { connect } from "@/db/sqlite/connection";
import { query } from "./postgres";

const sqliteFile = (folder) =>
  path.join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(".db")),
  );

/** Every row of every table that the database itself lists, so that a new table is searched too. */
export async function dumpTables({ folder, url }) {
  const sqlite = url ? null : connect(sqliteFile(folder), { readonly: true });
  const ask = async (sql) => (sqlite ? sqlite.prepare(sql).all() : query(url, sql));
  const tables = await ask(
    sqlite
      ? "select name from sqlite_schema where type = 'table'"
      : "select tablename as name from pg_tables where schemaname = current_schema()",
  );
  const rowsOf = (name) => `select '${name}' as name, to_jsonb(t) as row from "${name}" t`;
  const rows = sqlite
    ? tables.flatMap(({ name }) =>
        sqlite
          .prepare(`select * from "${name}"`)
          .all()
          .map((row) => ({ name, row })),
      )
    : await ask(tables.map(({ name }) => rowsOf(name)).join(" union all "));
  sqlite?.close();
  return rows;
}

/** Each `table.column` that holds a match. */
export async function columnsHolding(fixture, pattern) {
  const found = (await dumpTables(fixture)).flatMap(({ name, row }) =>
    Object.entries(row).flatMap(([column, value]) =>
      pattern.test(String(value)) ? `${name}.${column}` : [],
    ),
  );
  return [...new Set(found)].sort();
}

/** The files of the data folder whose bytes hold a match. */
export function filesHolding({ folder }, pattern) {
  // Closing a file drops the locks that this process has on it, which is harmless with no second process.
  return readdirSync(folder).filter((name) => pattern.test(readFileSync(path.join(folder, name), "latin1")));
}
