import { getTableName, type Table } from "drizzle-orm";
import type pg from "pg";
import { columnsSetBy, quote, setOnClash } from "../column-names";

type Row = Record<string, unknown>;
export type Query = (config: pg.QueryConfig) => Promise<pg.QueryResult>;

/** Each column goes as one array, so the statement is short, and the same for any number of rows. */
function insertion(table: Table, rows: Row[]): { text: string; values: unknown[][]; names: string[] } {
  const columns = columnsSetBy(table, rows[0]!);
  const names = columns.map(([name]) => name);
  const arrays = columns.map(([, column], index) => `$${index + 1}::${column.getSQLType()}[]`);
  return {
    names,
    text: `insert into "${getTableName(table)}" (${names.map(quote)}) select * from unnest(${arrays})`,
    values: columns.map(([name, column]) =>
      rows.map((row) => (row[name] == null ? null : column.mapToDriverValue(row[name]))),
    ),
  };
}

export async function insertNew<R extends Row>(
  query: Query,
  table: Table,
  key: string[],
  rows: R[],
): Promise<R[]> {
  if (rows.length === 0) return [];
  const { text, values, names } = insertion(table, rows);
  const returned = [...key, ...("seq" in table ? ["seq"] : [])];
  const stored = await query({
    text: `${text} on conflict do nothing returning ${returned.map((name) => `${quote(name)} as "${name}"`)}`,
    values,
  });
  const keyOf = (parts: unknown[]): string => parts.join("\0");
  const added = new Map(stored.rows.map((row: Row) => [keyOf(key.map((name) => row[name])), row]));
  const sentKeys = key.map((name) => values[names.indexOf(name)]!);
  // Deleting, rather than looking up, passes only the first of two rows that share a key.
  return rows.filter((row, index) => {
    const own = keyOf(sentKeys.map((column) => column[index]));
    const seq = added.get(own)?.seq;
    if (seq !== undefined) Object.assign(row, { seq: Number(seq) });
    return added.delete(own);
  });
}

export async function upsert(
  query: Query,
  table: Table,
  key: string[],
  rows: Row[],
  added?: string[],
): Promise<void> {
  const { text, values, names } = insertion(table, rows);
  await query({ text: `${text} on conflict ${setOnClash(table, key, names, added)}`, values });
}
