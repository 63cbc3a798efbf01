import { getTableColumns, getTableName, type Column, type Table } from "drizzle-orm";
import { toSnakeCase } from "drizzle-orm/casing";

/** The column that holds this member of a row, as SQL. */
export const quote = (member: string): string => `"${toSnakeCase(member)}"`;

/** The columns that rows like `sample` set, by member. The database gives out `seq`. */
export function columnsSetBy(table: Table, sample: object): [string, Column][] {
  return Object.entries<Column>(getTableColumns(table)).filter(([name]) => name in sample && name !== "seq");
}

/** What follows `on conflict` in an upsert. */
export function setOnClash(table: Table, key: string[], members: string[], added: string[] = []): string {
  const sets = members
    .filter((member) => !key.includes(member))
    .map((member) => {
      const column = quote(member);
      const stored = added.includes(member) ? `"${getTableName(table)}".${column} + ` : "";
      return `${column} = ${stored}excluded.${column}`;
    });
  return `(${key.map(quote)}) do update set ${sets}`;
}
