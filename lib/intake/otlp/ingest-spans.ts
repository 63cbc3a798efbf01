import { spans as spanRows, traces } from "@/db";
import { agentRoom, MAX_AGENTS } from "@/lib/agents/ensure-agent";
import { correctClocks } from "@/lib/intake/correct-clocks";
import { absorbChanges } from "@/lib/loop/absorb-changes";
import { recordScores } from "@/lib/loop/record-scores";
import { listPrices } from "@/lib/observe/prices/list-prices";
import { pastHorizon, retentionHorizon } from "@/lib/observe/traces/horizon";
import type { RunChange } from "@/lib/observe/traces/run-change";
import type { TraceRow } from "@/lib/observe/traces/trace-row";
import { groupBy } from "@/lib/platform/core/collections";
import { transact, type Context } from "@/lib/platform/core/context";
import { SECOND } from "@/lib/platform/core/time";
import { assemble, replaceRuns, type Assembly, type SpanTrace } from "./assemble-trace";
import { spanScores } from "./evaluations";
import { readRequest } from "./read-request";
import { withoutRepeatedCalls } from "./repeated-calls";
import { isEval, toSpan } from "./span";
import { findSpanTraces, forgetSpans, saveSpanTraces, spansOf, takenIds, type SpanRow } from "./span-store";

/** Longer than the 5 seconds for which exporters batch by default. */
const WAIT_FOR_PARENT = 7 * SECOND;
const MAX_TRACE_SPANS = 20_000;
const NO_ROOM = `the trace's agent is new, and there are ${MAX_AGENTS} agents already`;

export interface SpanResult {
  /** A message for each span that was not kept. */
  rejected: string[];
  /** The traces that got new spans, and those that got none. */
  changed: SpanTrace[];
  resent: string[];
}

/** Stores a request's spans. A trace becomes runs as soon as its root is in, and again with each later span. */
export async function ingestSpans(
  context: Context,
  request: unknown,
  history?: Assembly["history"],
): Promise<SpanResult> {
  const { now } = context;
  const { spans, rejected } = readRequest(request, now);
  const horizon = await retentionHorizon(context.db.read);
  for (const raw of spans)
    if (raw.startedAt < horizon) rejected.push(`startTimeUnixNano: ${pastHorizon(horizon)}`);
  const live = spans.filter((raw) => raw.startedAt >= horizon && !isEval(raw));
  const scores = spanScores(live);
  const sent = groupBy(
    withoutRepeatedCalls(
      live.map((raw): SpanRow => ({ traceId: raw.traceId, id: raw.id, span: toSpan(raw) })),
    ),
    (row) => row.traceId,
  );

  return transact(context, async (write) => {
    const { tx } = write;
    const known = await findSpanTraces(tx, [...sent.keys()]);
    // Once its spans have been dropped a run is final, and a part of it sent again must not replace it.
    const final = await takenIds(
      tx,
      [...sent.keys()].filter((id) => !known.has(id)),
    );
    const admitted = [...sent].flatMap(([traceId, rows]) => {
      const room = final.has(traceId)
        ? 0
        : Math.max(MAX_TRACE_SPANS - (known.get(traceId)?.spanCount ?? 0), 0);
      if (final.has(traceId) || rows.length <= room) return rows.slice(0, room);
      const kept = rows.filter(({ span }, index) => index < room || span.parentId === null);
      for (let index = kept.length; index < rows.length; index++)
        rejected.push(`a trace has at most ${MAX_TRACE_SPANS} spans`);
      return kept;
    });

    const assembly = { prices: await listPrices(tx), history };
    const [changed, changes, newRuns] = [[] as SpanTrace[], [] as RunChange[], [] as TraceRow[]];
    const added = groupBy(await tx.insertNew(spanRows, ["traceId", "id"], admitted), (row) => row.traceId);
    const hasRoomFor = agentRoom(tx);
    for (const [id, rows] of added) {
      const before = known.get(id);
      const spanCount = (before?.spanCount ?? 0) + rows.length;
      const waiting = {
        setAsideFor: null,
        runIds: null,
        reported: null,
        ...before,
        id,
        spanCount,
        lastSpanAt: now,
        dueAt: now + WAIT_FOR_PARENT,
      };

      const rooted = before?.rooted || rows.some(({ span }) => span.parentId === null);
      if (!rooted && !history) {
        changed.push({ ...waiting, rooted });
        continue;
      }
      const made = await assemble(
        tx,
        { ...waiting, rooted },
        before ? await spansOf(tx, id) : rows.map((row) => row.span),
        now,
        assembly,
      );
      if (!(await hasRoomFor(made.rows.map((row) => row.agentId)))) {
        await forgetSpans(tx, id, rows);
        rejected.push(...rows.map(() => NO_ROOM));
        continue;
      }
      changed.push(made.trace);
      if (before?.runIds) changes.push(...(await replaceRuns(write, before, made.rows)));
      else newRuns.push(...made.rows);
    }

    await saveSpanTraces(tx, changed);
    await correctClocks(write, newRuns);
    await absorbChanges(write, [
      ...changes,
      ...(await tx.insertNew(traces, ["id"], newRuns)).map((after) => ({ before: null, after })),
    ]);
    await recordScores(write, scores);
    return { rejected, changed, resent: [...sent.keys()].filter((id) => !added.has(id)) };
  });
}
