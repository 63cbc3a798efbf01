import { inArray } from "drizzle-orm";
import { traces, type Reader } from "@/db";
import { byBytes, bytesOf } from "@/db/read-size";

// A run may have many megabytes, so no count of runs bounds a read. Select `SIZED` first, and then load what fits.

type Row = typeof traces.$inferSelect;

const { outcome, task, error, context, input, output, steps } = traces;
export const SUMMARY_BYTES = bytesOf(outcome, task, error, context, input, output);
export const SIZED = { id: traces.id, bytes: bytesOf(outcome, task, error, context, input, output, steps) };

/** The rows of one part, in its order, without those that were deleted meanwhile. */
export async function loadRuns(db: Reader, part: { id: string }[]): Promise<Row[]> {
  const ids = part.map(({ id }) => id);
  const rows = await db.select().from(traces).where(inArray(traces.id, ids));
  return rows.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id));
}

/** These runs in their order, a part at a time. A caller keeps only what it needs of each part. */
export async function* runsInParts(db: Reader, ids: string[]): AsyncGenerator<Row[]> {
  const sized = await db.select(SIZED).from(traces).where(inArray(traces.id, ids));
  sized.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id));
  for (const part of byBytes(sized)) yield await loadRuns(db, part);
}
