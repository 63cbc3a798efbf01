import { and, eq } from "drizzle-orm";
import { spans } from "@/db";
import { given, prepared } from "@/db/prepared";
import { orderedPieces } from "@/lib/intake/ordered-pieces";
import { recordScores } from "@/lib/loop/record-scores";
import { listPrices } from "@/lib/observe/prices/list-prices";
import { erasedAmong } from "@/lib/observe/traces/tombstones";
import { groupBy } from "@/lib/platform/core/collections";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { FOREIGN } from "@/lib/observe/traces/foreign-traces";
import { contentSetting } from "@/lib/agents/stores-content";
import { findRedactor } from "@/lib/platform/redaction/stored-rules";
import { loggedScores } from "./evaluations";
import { loggedContent, mergeLogged } from "./logged-content";
import { readLogs, type RawLog } from "./read-request";
import { reviseRuns } from "./settle-spans";
import { isEval, type Span } from "./span";
import { findSpanTraces, groupOf } from "./span-store";
import { holdContent, type SpanContent } from "./waiting-content";
import { foreignIds } from "./foreign-spans";
import { mayKeepLog } from "./drop-content";
import { redactLog } from "./redact-spans";

const findSpan = prepared((db) =>
  db
    .select()
    .from(spans)
    .where(and(eq(spans.traceId, given("traceId", spans.traceId)), eq(spans.id, given("id", spans.id)))),
);

async function addContent(write: WriteContext, contents: SpanContent[]): Promise<void> {
  const { tx } = write;
  const [early, groupIds] = [[] as SpanContent[], new Set<string>()];
  for (const content of contents) {
    const key = { traceId: content.traceId, id: content.spanId };
    const [row] = await findSpan(tx, key);
    if (!row) {
      early.push(content);
      continue;
    }
    const span = row.span as Span;
    if (span.contentDropped) continue;
    const known = new Set(span.logged?.map(({ id }) => id));
    const logged = mergeLogged(span.logged ?? [], content.events);
    if (logged.every(({ id }) => known.has(id))) continue;
    await tx.upsert(spans, ["traceId", "id"], [{ ...key, span: { ...span, logged } }]);
    groupIds.add(groupOf({ ...row, span }));
  }
  const erased = await erasedAmong(
    tx,
    early.map(({ traceId }) => traceId),
  );
  await holdContent(
    write,
    early.filter(({ traceId }) => !erased.has(traceId)),
  );
  if (groupIds.size === 0) return;
  const prices = await listPrices(tx);
  for (const group of (await findSpanTraces(tx, [...groupIds])).values())
    if (group.runIds) await reviseRuns(write, group, prices);
}

/** Stores a request's GenAI content and evaluation results, and drops the rest. Gives a message for each fault. */
export async function ingestLogs(context: Context, request: unknown): Promise<string[]> {
  const records = readLogs(request).filter((record) => !isEval(record));
  const { scores, rejected } = loggedScores(records);
  const redactor = await findRedactor(context.db.read);
  const storesContent = contentSetting(context.db.read, context.scope);
  const [kept, contents] = [[] as RawLog[], [] as SpanContent[]];
  for (const record of records)
    if (await mayKeepLog(storesContent, record)) kept.push(redactor ? redactLog(redactor, record) : record);
  for (const ofSpan of groupBy(kept, ({ traceId, spanId }) => `${traceId} ${spanId}`).values()) {
    const [{ traceId, spanId }, events] = [ofSpan[0]!, loggedContent(ofSpan)];
    if (events.length === 0) continue;
    if (traceId && spanId) contents.push({ traceId, spanId, events: mergeLogged(events) });
    else
      events.forEach(() => rejected.push("content: has no span; emit it in the context of its model call"));
  }
  for (const piece of orderedPieces(contents)) {
    await transact(context, async (write) => {
      const foreign = await foreignIds(
        write,
        piece.map(({ traceId }) => traceId),
      );
      for (const { traceId, events } of piece)
        if (foreign.has(traceId)) events.forEach(() => rejected.push(`traceId: ${FOREIGN}`));
      await addContent(
        write,
        piece.filter(({ traceId }) => !foreign.has(traceId)),
      );
    });
  }
  for (const piece of orderedPieces(scores))
    await transact(context, (write) => recordScores(write, piece, (message) => rejected.push(message)));
  return rejected;
}
