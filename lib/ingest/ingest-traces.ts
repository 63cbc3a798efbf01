import { z } from "zod";
import { transact, type Context } from "@/lib/core/context";
import { listPrices } from "@/lib/prices/list-prices";
import { insertTraces } from "@/lib/traces/insert-traces";
import { parseTrace } from "@/lib/traces/trace-input";
import { toTraceRow, type TraceRow } from "@/lib/traces/trace-row";
import { absorbChanges } from "./absorb-changes";

export const ingestResultSchema = z.object({
  accepted: z.int(),
  duplicates: z.int(),
  rejected: z.array(z.object({ index: z.int(), message: z.string() })),
});

export type IngestResult = z.infer<typeof ingestResultSchema>;

/**
 * Stores the valid traces of a batch. Rollups, verdicts and triggers are in the same transaction, so they
 * are true by the time the batch is acknowledged. An item that is an Error is rejected with its message.
 * History counts in metrics only.
 */
export async function ingestTraces(
  context: Context,
  items: unknown[],
  { history = false } = {},
): Promise<IngestResult> {
  const prices = await listPrices(context.db.read);
  const rows: TraceRow[] = [];
  const rejected: IngestResult["rejected"] = [];
  items.forEach((item, index) => {
    const trace = item instanceof Error ? item.message : parseTrace(item, context.now);
    if (typeof trace === "string") rejected.push({ index, message: trace });
    else rows.push({ ...toTraceRow(trace, context.now, prices), imported: history });
  });
  if (rows.length === 0) return { accepted: 0, duplicates: 0, rejected };

  const accepted = await transact(context, async (write) => {
    const added = await insertTraces(write.tx, rows);
    await absorbChanges(
      write,
      added.map((after) => ({ before: null, after })),
    );
    return added.length;
  });
  return { accepted, duplicates: rows.length - accepted, rejected };
}
