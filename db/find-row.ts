import { eq, type SQL } from "drizzle-orm";
import type { SQLiteColumn, SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Reader } from ".";
import { given, isAmong, prepared } from "./prepared";

type ColumnName<T extends SQLiteTable> = keyof T["$inferSelect"] & keyof T;

function lookup(matches: (column: SQLiteColumn) => SQL) {
  const queries = new Map<SQLiteColumn, ReturnType<typeof prepared<unknown[]>>>();
  return <T extends SQLiteTable>(db: Reader, table: T, name: ColumnName<T>, value: unknown) => {
    const column = table[name] as SQLiteColumn;
    if (!queries.has(column))
      queries.set(
        column,
        prepared<unknown[]>((reader) => reader.select().from(column.table).where(matches(column))),
      );
    return queries.get(column)!(db, { value }) as Promise<T["$inferSelect"][]>;
  };
}

const byValue = lookup((column) => eq(column, given("value", column)));
const byValues = lookup((column) => isAmong(column, "value"));

/** The row that has `value` in a unique column. */
export async function findRow<T extends SQLiteTable>(
  db: Reader,
  table: T,
  name: ColumnName<T>,
  value: string,
): Promise<T["$inferSelect"] | undefined> {
  return (await byValue(db, table, name, value))[0];
}

/** The same for any number of values, in one statement. */
export async function findRows<T extends SQLiteTable>(
  db: Reader,
  table: T,
  name: ColumnName<T>,
  values: string[],
): Promise<Map<string, T["$inferSelect"]>> {
  const rows = values.length > 0 ? await byValues(db, table, name, values) : [];
  return new Map(rows.map((row) => [row[name] as string, row]));
}
