import { toSnakeCase } from "drizzle-orm/casing";

/** The column that holds this member of a row, as SQL. */
export const quote = (member: string): string => `"${toSnakeCase(member)}"`;

/** What follows `on conflict` in an upsert. */
export function setOnClash(key: string[], members: string[]): string {
  const others = members.filter((member) => !key.includes(member)).map(quote);
  return `(${key.map(quote)}) do update set ${others.map((column) => `${column} = excluded.${column}`)}`;
}
