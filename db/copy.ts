import type Sqlite from "better-sqlite3";
import type pg from "pg";
import { byBytes, READ_BYTES } from "./read-size";
import { connect } from "./sqlite/connection";
import { migrate } from "./sqlite/migrate";

// Copies go by what the SQLite file says of its tables, so they work at any format version.

const ROWS_AT_ONCE = 500;

interface Table {
  name: string;
  columns: string[];
}

/** Tables that refer to none come first, and each other after those that it refers to. */
function tablesOf(sqlite: Sqlite.Database): Table[] {
  const pluck = (sql: string, ...params: string[]) => sqlite.prepare(sql).pluck().all(params) as string[];
  const ordered = new Set<string>();
  const add = (name: string): void => {
    for (const parent of pluck('select "table" from pragma_foreign_key_list(?)', name)) add(parent);
    ordered.add(name);
  };
  pluck("select name from sqlite_schema where type = 'table' and name not like 'sqlite%'").forEach(add);
  return [...ordered].map((name) => ({
    name,
    columns: pluck("select name from pragma_table_info(?)", name).map((column) => `"${column}"`),
  }));
}

/** Writes a new SQLite file. `client` must be in a transaction whose view does not change. */
export async function copyToSqlite(
  client: pg.ClientBase,
  file: string,
  migrations: string[][],
): Promise<void> {
  const sqlite = connect(file);
  try {
    migrate(sqlite, migrations);
    sqlite.exec("begin");
    // Two scans of a table then give its rows in one order.
    await client.query("set local synchronize_seqscans = off; set local enable_indexonlyscan = off");
    for (const { name, columns } of tablesOf(sqlite)) {
      const insert = sqlite.prepare(`insert into "${name}" (${columns}) values (${columns.map(() => "?")})`);
      // A second cursor runs ahead with the rows' sizes.
      const bytes = columns.map((column) => `coalesce(octet_length(${column}::text), 0)`).join(" + ");
      await client.query(`declare sizes cursor for select ${bytes} as bytes from "${name}"`);
      await client.query(`declare copied cursor for select ${columns} from "${name}"`);
      for (
        let sizes;
        (sizes = (await client.query<{ bytes: number }>(`fetch ${ROWS_AT_ONCE} from sizes`)).rows).length > 0;
      ) {
        for (const { length } of byBytes(sizes)) {
          const { rows } = await client.query({ text: `fetch ${length} from copied`, rowMode: "array" });
          for (const row of rows)
            insert.run(row.map((value: unknown) => (typeof value === "boolean" ? Number(value) : value)));
        }
      }
      await client.query("close copied; close sizes");
    }
    for (const name of sqlite.prepare("select name from sqlite_sequence").pluck().all()) {
      const { rows } = await client.query(
        "select pg_sequence_last_value(pg_get_serial_sequence($1, 'seq')::regclass) as seq",
        [name],
      );
      sqlite
        .prepare("update sqlite_sequence set seq = max(seq, ?) where name = ?")
        .run(Number(rows[0].seq), name);
    }
    sqlite.exec("commit");
  } finally {
    sqlite.close();
  }
}

/** Replaces every table's rows with the file's, inside the caller's transaction. */
export async function copyToPostgres(sqlite: Sqlite.Database, client: pg.ClientBase): Promise<void> {
  const tables = tablesOf(sqlite);
  await client.query(`truncate ${tables.map(({ name }) => `"${name}"`)}`);
  for (const { name, columns } of tables) {
    let [batch, size] = [[] as unknown[][], 0];
    const flush = async () => {
      const values = batch.map((row, at) => `(${row.map((_, index) => `$${at * row.length + index + 1}`)})`);
      if (batch.length > 0)
        await client.query(`insert into "${name}" (${columns}) values ${values}`, batch.flat());
      [batch, size] = [[], 0];
    };
    for (const row of sqlite.prepare(`select ${columns} from "${name}"`).raw().iterate() as Iterable<
      unknown[]
    >) {
      size += row.reduce<number>((sum, value) => sum + (typeof value === "string" ? value.length : 8), 0);
      if (batch.push(row) === ROWS_AT_ONCE || size > READ_BYTES) await flush();
    }
    await flush();
  }
  // A number that was used once is not used again, even if its row is gone.
  for (const { name, seq } of sqlite.prepare("select name, seq from sqlite_sequence where seq > 0").all() as {
    name: string;
    seq: number;
  }[]) {
    await client.query("select setval(pg_get_serial_sequence($1, 'seq'), $2)", [name, seq]);
  }
}
