import { eq, sql } from "drizzle-orm";
import type { SQLiteColumn, SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Reader } from ".";

type Lookup = { execute(values: { value: string }): Promise<unknown[]> };

const lookups = new WeakMap<Reader, Map<SQLiteColumn, Lookup>>();

/** The row that has `value` in a unique column. The query is built once, since that takes longer than running it. */
export async function findRow<T extends SQLiteTable>(
  db: Reader,
  table: T,
  name: keyof T["$inferSelect"] & keyof T,
  value: string,
): Promise<T["$inferSelect"] | undefined> {
  const column = table[name] as SQLiteColumn;
  const known = lookups.get(db) ?? new Map<SQLiteColumn, Lookup>();
  if (!known.has(column)) {
    const matches = eq(column, sql.param(sql.placeholder("value"), column));
    lookups.set(db, known.set(column, db.select().from(table).where(matches).prepare()));
  }
  return (await known.get(column)!.execute({ value }))[0] as T["$inferSelect"] | undefined;
}
