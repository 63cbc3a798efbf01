import { Column, is, sql, SQL, type DriverValueDecoder, type Param } from "drizzle-orm";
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
    if (!built.has(db)) built.set(db, withQuickRows(build(db).prepare()));
    return built.get(db)!.execute(values);
  };
}

/** What both of Drizzle's drivers keep on a prepared query. */
interface RowMapping {
  fields?: { path: string[]; field: unknown }[];
  customResultMapper?(rows: unknown[][]): unknown[];
}

function decoderOf(field: unknown): DriverValueDecoder<unknown, unknown> | undefined {
  if (is(field, Column)) return field;
  return is(field, SQL) ? (field as { decoder?: DriverValueDecoder<unknown, unknown> }).decoder : undefined;
}

/** Drizzle looks for the decoder of each value in each row, which takes longer than reading the row. */
function withQuickRows<Query extends object>(query: Query): Query {
  const mapping: RowMapping = query;
  const { fields = [] } = mapping;
  const [names, decoders] = [fields.map(({ path }) => path[0]!), fields.map(({ field }) => decoderOf(field))];
  if (fields.length === 0 || decoders.includes(undefined) || fields.some(({ path }) => path.length > 1))
    return query;
  const blank = Object.fromEntries(names.map((name) => [name, null as unknown]));
  mapping.customResultMapper = (rows) =>
    rows.map((values) => {
      const row = { ...blank };
      for (let index = 0; index < names.length; index++)
        if (values[index] !== null) row[names[index]!] = decoders[index]!.mapFromDriverValue(values[index]);
      return row;
    });
  return query;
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
