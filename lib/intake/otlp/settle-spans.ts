import { lte } from "drizzle-orm";
import { spanTraces, type Reader } from "@/db";
import { transact, type Context } from "@/lib/platform/core/context";
import { absorbChanges } from "@/lib/loop/absorb-changes";
import { listPrices } from "@/lib/observe/prices/list-prices";
import { assemble, replaceRuns, SPANS_KEPT_FOR, type SpanTrace } from "./assemble-trace";
import { forgetSpanTraces, saveSpanTraces, spansOf } from "./span-store";

const TRACES_AT_ONCE = 100;
const ROUNDS = 50;

/** Makes runs of the traces whose root has not come in time, and drops spans that can no longer change a run. */
export async function settleSpans(context: Context): Promise<void> {
  const { now } = context;
  const due = (db: Reader) =>
    db
      .select()
      .from(spanTraces)
      .where(lte(spanTraces.dueAt, now))
      .orderBy(spanTraces.dueAt)
      .limit(TRACES_AT_ONCE);
  const isSpent = (trace: SpanTrace) => trace.dueAt >= trace.lastSpanAt + SPANS_KEPT_FOR;

  for (let round = 0; round < ROUNDS && (await due(context.db.read)).length > 0; round++) {
    await transact(context, async (write) => {
      const [found, prices] = [await due(write.tx), await listPrices(write.tx)];
      await forgetSpanTraces(
        write.tx,
        found.filter(isSpent).map((trace) => trace.id),
      );
      for (const before of found.filter((trace) => !isSpent(trace))) {
        const { trace, rows } = assemble(before, await spansOf(write.tx, before.id), now, { prices });
        await saveSpanTraces(write.tx, [trace]);
        await absorbChanges(write, await replaceRuns(write, before, rows));
      }
    });
  }
}
