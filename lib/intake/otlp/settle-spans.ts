import { and, lte } from "drizzle-orm";
import { spanTraces, type Reader } from "@/db";
import { agentsPastLimit } from "@/lib/agents/ensure-agent";
import { absorbChanges } from "@/lib/loop/absorb-changes";
import { listPrices } from "@/lib/observe/prices/list-prices";
import type { Price } from "@/lib/observe/prices/price";
import type { Context, WriteContext } from "@/lib/platform/core/context";
import { activeItems, type IsActive } from "@/lib/platform/jobs/failures";
import { forEachDue } from "@/lib/platform/jobs/for-each-due";
import { assemble, replaceRuns, SPANS_KEPT_FOR, type SpanTrace } from "./assemble-trace";
import { joinSpans } from "./join-run";
import { spansOf } from "./read-group";
import { forgetSpanTraces, saveSpanTraces, wrappedRunId } from "./span-store";
import { dropStaleContent } from "./waiting-content";

const TASK = "spans";
const TRACES_AT_ONCE = 100;
const ROUNDS = 50;

const isSpent = (trace: SpanTrace): boolean => trace.dueAt >= trace.lastSpanAt + SPANS_KEPT_FOR;

function dueTraces(db: Reader, isActive: IsActive, now: number): PromiseLike<SpanTrace[]> {
  return db
    .select()
    .from(spanTraces)
    .where(and(lte(spanTraces.dueAt, now), isActive(spanTraces.id)))
    .orderBy(spanTraces.dueAt)
    .limit(TRACES_AT_ONCE);
}

/** In bulk, since every trace ends this way. */
async function dropSpent({ db, now }: Context): Promise<boolean> {
  const spentIds = async (reader: Reader) =>
    (await dueTraces(reader, activeItems(TASK, now), now)).filter(isSpent).map(({ id }) => id);
  if ((await spentIds(db.read)).length === 0) return false;
  await db.write(async (tx) => forgetSpanTraces(tx, await spentIds(tx)));
  return true;
}

async function settle(write: WriteContext, before: SpanTrace, prices: Price[]): Promise<void> {
  const { tx, now } = write;
  const { trace, rows } = await assemble(tx, before, await spansOf(tx, before.id), now, { prices });
  // An agent that has found no room for as long as spans are kept is given up, so that they expire.
  const givenUp =
    now >= before.lastSpanAt + SPANS_KEPT_FOR
      ? await agentsPastLimit(tx, new Set(rows.map((row) => row.agentId)))
      : new Set();
  const kept = rows.filter((row) => !givenUp.has(row.agentId));
  await saveSpanTraces(tx, [trace]);
  await absorbChanges(write, await replaceRuns(write, before, kept));
}

/** Brings a group's runs up to date after its stored spans have changed. */
export async function reviseRuns(write: WriteContext, group: SpanTrace, prices: Price[]): Promise<void> {
  if (!wrappedRunId(group.id) || !group.reported) return settle(write, group, prices);
  await absorbChanges(write, (await joinSpans(write, group, prices)).changes);
}

/** Makes runs of the traces whose root has not come in time, and drops spans that can no longer change a run. */
export async function settleSpans(context: Context): Promise<void> {
  const unsettled = async (db: Reader, isActive: IsActive) =>
    (await dueTraces(db, isActive, context.now)).filter((trace) => !isSpent(trace));
  await dropStaleContent(context);
  let prices: Price[] | undefined;
  for (let round = 0; round < ROUNDS; round++) {
    const dropped = await dropSpent(context);
    const settled = await forEachDue(context, TASK, unsettled, async (write, trace) =>
      settle(write, trace, (prices ??= await listPrices(write.tx))),
    );
    if (!dropped && !settled) return;
  }
}
