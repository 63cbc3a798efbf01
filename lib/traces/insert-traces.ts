import { traces, type Transaction } from "@/db";
import { chunks } from "@/lib/core/collections";
import type { TraceRow } from "./trace-row";

/** Stores the rows whose id is new, and returns those in their order. */
export async function insertTraces(tx: Transaction, rows: TraceRow[]): Promise<TraceRow[]> {
  const added = new Set<string>();
  for (const chunk of chunks(rows, 100)) {
    const stored = await tx.insert(traces).values(chunk).onConflictDoNothing().returning({ id: traces.id });
    for (const { id } of stored) added.add(id);
  }
  // Deleting, rather than looking up, passes only the first of two rows that share an id.
  return rows.filter((row) => added.delete(row.id));
}
