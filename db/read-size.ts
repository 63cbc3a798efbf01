import { sql, type Column, type SQL } from "drizzle-orm";

/** What one read may bring into memory. Parsed, and as two-byte text, it takes several times as much. */
export const READ_BYTES = 8 * 1024 * 1024;

/** The stored size of these text columns, which both engines know without loading them. */
export function bytesOf(...columns: Column[]): SQL<number> {
  const sizes = columns.map((column) => sql`coalesce(octet_length(${column}), 0)`);
  return sql`(${sql.join(sizes, sql` + `)})`.mapWith(Number);
}

/** Splits rows, in their order, into parts that may each be read at once. A row too large for any is alone. */
export function* byBytes<Row extends { bytes: number }>(rows: Row[]): Generator<Row[]> {
  let [part, bytes] = [[] as Row[], 0];
  for (const row of rows) {
    if (part.length > 0 && bytes + row.bytes > READ_BYTES) {
      yield part;
      [part, bytes] = [[], 0];
    }
    part.push(row);
    bytes += row.bytes;
  }
  if (part.length > 0) yield part;
}

/** As many of the first rows as may be read at once, and at least one. */
export function firstByBytes<Row extends { bytes: number }>(rows: Row[]): Row[] {
  const [first = []] = byBytes(rows);
  return first;
}
