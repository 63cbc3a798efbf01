import { is, max, sql } from "drizzle-orm";
import { PgColumn } from "drizzle-orm/pg-core";
import { traces, type Reader } from ".";
import { LOWEST_ANNOUNCED_SEQ } from "./postgres/lock";

/**
 * How far a cursor over all agents' runs may go: a query made after this one sees every run up to that `seq`.
 * Beyond it, one may yet be committed between two that are there. One agent's runs are always committed in order.
 */
export async function settledSeq(db: Reader): Promise<number> {
  const latest = max(traces.seq);
  const seq = is(traces.seq, PgColumn) ? sql`least(${latest}, ${LOWEST_ANNOUNCED_SEQ})` : latest;
  const [row] = await db.select({ seq }).from(traces);
  return Number(row?.seq ?? 0);
}
