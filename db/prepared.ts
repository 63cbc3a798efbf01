import { is, sql, type Param, type SQL } from "drizzle-orm";
import { PgColumn } from "drizzle-orm/pg-core";
import type { SQLiteColumn } from "drizzle-orm/sqlite-core";
import { stringifyJson } from "../sdk/typescript/src/json";
import type { Reader } from ".";

type Execute<Result> = (values: Record<string, unknown>) => Promise<Result>;

/** A query that is built once for each connection, since building it takes longer than running it. */
export function prepared<Result, Db extends Reader = Reader>(
  build: (db: Db) => { prepare(): { execute: Execute<Result> } },
): (db: Db, values: Record<string, unknown>) => Promise<Result> {
  const built = new WeakMap<Db, { execute: Execute<Result> }>();
  return (db, values) => {
    if (!built.has(db)) built.set(db, build(db).prepare());
    return built.get(db)!.execute(values);
  };
}

/** Stands for a value in a prepared query. Unlike a bare placeholder, it is encoded as its column is. */
export const given = (name: string, column: SQLiteColumn): Param => sql.param(sql.placeholder(name), column);

/**
 * `inArray` for any number of values, which go as one parameter. So the statement is the same each time.
 * `values` may be the name of a placeholder.
 */
export function isAmong(column: SQLiteColumn, values: readonly (string | number)[] | string): SQL {
  const isPostgres = is(column, PgColumn);
  const list = sql.param(typeof values === "string" ? sql.placeholder(values) : values, {
    mapToDriverValue(items: unknown) {
      const encoded = (items as unknown[]).map((item) => column.mapToDriverValue(item));
      return isPostgres ? encoded : stringifyJson(encoded);
    },
  });
  return isPostgres
    ? sql`${column} = any(${list})`
    : sql`${column} in (select value from json_each(${list}))`;
}
