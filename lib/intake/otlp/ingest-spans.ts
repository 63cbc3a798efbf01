import { spans as spanRows, traces, type Reader, type Transaction } from "@/db";
import { agentRoom, MAX_AGENTS } from "@/lib/agents/ensure-agent";
import { correctClocks } from "@/lib/intake/correct-clocks";
import { roughSize, toPieces } from "@/lib/intake/pieces";
import { absorbChanges } from "@/lib/loop/absorb-changes";
import { runsById } from "@/lib/loop/locate-scores";
import { recordScores } from "@/lib/loop/record-scores";
import { listPrices } from "@/lib/observe/prices/list-prices";
import type { NewScore } from "@/lib/observe/scores/score";
import type { Extent } from "@/lib/observe/traces/clocks";
import { pastHorizon, retentionHorizon } from "@/lib/observe/traces/horizon";
import type { RunChange } from "@/lib/observe/traces/run-change";
import { allowImport, erasedAmong, nameOfRun, otlpTraceOf } from "@/lib/observe/traces/tombstones";
import type { TraceRow } from "@/lib/observe/traces/trace-row";
import { groupBy } from "@/lib/platform/core/collections";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { SECOND } from "@/lib/platform/core/time";
import { FOREIGN } from "@/lib/observe/traces/foreign-traces";
import { outOfScope, reaches, unite, type Scope } from "@/lib/platform/access/scope";
import { contentSetting } from "@/lib/agents/stores-content";
import { findRedactor } from "@/lib/platform/redaction/stored-rules";
import { adoptSpans } from "./adopt-spans";
import { assemble, replaceRuns, type Assembly, type SpanTrace } from "./assemble-trace";
import { label } from "./attributes";
import { spanScores } from "./evaluations";
import { joinSpans } from "./join-run";
import { withCallKey, withoutLoneRepeats } from "./lone-calls";
import { readRequest, type RawSpan } from "./read-request";
import { isEval, toSpan } from "./span";
import { spansOf } from "./read-group";
import {
  findSpanTraces,
  forgetSpans,
  groupOf,
  saveSpanTraces,
  takenIds,
  wrappedRunId,
  type SpanRow,
} from "./span-store";
import { withWaitingContent } from "./waiting-content";
import { foreignIds } from "./foreign-spans";
import type { Span } from "./span";
import { dropSentContent } from "./drop-content";
import { toRedactedSpan } from "./redact-spans";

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

/** A file may hold the spans of wrapped runs without their traces, and then the spans are the runs. */
async function withRunIds(db: Reader, rows: SpanRow[], isHistory: boolean): Promise<SpanRow[]> {
  const named = rows.map((row) => ({ ...row, runId: row.span.overrides.runId ?? null }));
  if (!isHistory) return named;
  const stored = await takenIds(db, [...new Set(named.flatMap((row) => row.runId ?? []))]);
  return named.map((row) => (stored.has(row.runId!) ? row : { ...row, runId: null }));
}

/** A file may hold a trace that also came live. More spans would make history of it, and take it from its rollout. */
async function withoutLive(
  db: Reader,
  sent: Map<string, SpanRow[]>,
  known: Map<string, SpanTrace>,
): Promise<Map<string, SpanRow[]>> {
  const runIds = (id: string): string[] => Object.values(known.get(id)?.runIds ?? {});
  const runs = await runsById(db, [...sent.keys()].flatMap(runIds));
  const isLive = (id: string): boolean =>
    known.get(id)?.runIds === null || runIds(id).some((runId) => runs.get(runId)?.imported === false);
  return new Map([...sent].filter(([id]) => wrappedRunId(id) || !isLive(id)));
}

/** The spans that a limited sender may add, marked as its own. Each of the others adds a message to `rejected`. */
async function withinScope(
  write: WriteContext,
  rows: SpanRow[],
  rejected: string[],
  history: Assembly["history"],
): Promise<SpanRow[]> {
  const { scope } = write;
  if (!scope) return rows;
  const foreign = await foreignIds(
    write,
    rows.flatMap(({ traceId, span }) => [traceId, span.overrides.runId ?? traceId]),
  );
  return rows.flatMap((row) => {
    const { runId, agentId: stated } = row.span.overrides;
    const agentId = history?.agentId ?? stated;
    if (foreign.has(row.traceId)) rejected.push(`traceId: ${FOREIGN}`);
    else if (runId && foreign.has(runId)) rejected.push(`ratchet.run_id: ${FOREIGN}`);
    else if (agentId && !reaches(scope, agentId)) rejected.push(`the agent ${outOfScope(scope, agentId)}`);
    else return { ...row, span: { ...row.span, senderScope: scope } };
    return [];
  });
}

/** Until then, a part may lie under its service only because the span that names its agent has not come. */
function hasAllParents(spans: Span[]): boolean {
  const ids = new Set(spans.map((span) => span.id));
  return spans.every(({ parentId }) => parentId === null || ids.has(parentId));
}

async function withoutErased(tx: Transaction, rows: SpanRow[], isHistory: boolean): Promise<SpanRow[]> {
  const namesOf = (row: SpanRow): string[] => [
    groupOf(row),
    nameOfRun(row.span.overrides.runId ?? row.traceId),
  ];
  const names = [...new Set(rows.flatMap(namesOf))];
  if (isHistory) await allowImport(tx, names);
  const erased = await erasedAmong(tx, names);
  return erased.size === 0 ? rows : rows.filter((row) => !namesOf(row).some((name) => erased.has(name)));
}

/** The spans that their groups have room for. Each of the others adds a message to `rejected`. */
async function admit(
  db: Reader,
  sent: Map<string, SpanRow[]>,
  known: Map<string, SpanTrace>,
  rejected: string[],
): Promise<SpanRow[]> {
  // Once its spans have been dropped a run is final, and a part of it sent again must not replace it.
  const final = await takenIds(
    db,
    [...sent.keys()].filter((id) => !known.has(id)),
  );
  return [...sent].flatMap(([id, rows]) => {
    if (final.has(id)) return [];
    const room = MAX_TRACE_SPANS - (known.get(id)?.spanCount ?? 0);
    const root = known.get(id)?.rooted ? undefined : rows.find(({ span }) => span.parentId === null);
    const kept = rows.filter((row, index) => index < room || row === root);
    for (let index = kept.length; index < rows.length; index++)
      rejected.push(`a trace has at most ${MAX_TRACE_SPANS} spans`);
    return kept;
  });
}

/** The best guess at a trace's agent before its spans are read. */
function senderOf(trace: RawSpan[]): string {
  for (const key of ["ratchet.agent_id", "gen_ai.agent.name", "service.name"])
    for (const { attributes, resource } of trace) {
      const name = label(attributes.get(key) ?? resource.get(key));
      if (name) return name;
    }
  return "";
}

/**
 * Stores a request's spans. A trace becomes runs as soon as its root is in, and again with each later span.
 * A large request takes several writes, each of whole traces.
 */
export async function ingestSpans(
  context: Context,
  request: unknown,
  history?: Assembly["history"],
): Promise<SpanResult> {
  const { spans, rejected } = readRequest(request, context.now);
  const horizon = await retentionHorizon(context.db.read);
  for (const raw of spans)
    if (raw.startedAt < horizon) rejected.push(`startTimeUnixNano: ${pastHorizon(horizon)}`);
  const live = spans.filter((raw) => raw.startedAt >= horizon && !isEval(raw));
  const redactor = await findRedactor(context.db.read);
  const pieces = toPieces([...groupBy(live, (raw) => raw.traceId).values()], (trace) => ({
    sender: senderOf(trace),
    endedAt: trace.reduce(
      (last, raw) => Math.max(last, raw.startedAt + Math.ceil(raw.durationMs)),
      -Infinity,
    ),
    rows: trace.length,
    bytes: roughSize(trace.map(({ attributes, events }) => [attributes, events])),
  }));

  const results: SpanResult[] = [{ rejected, changed: [], resent: [] }];
  for (const { items, extents } of pieces) {
    const some = extents ? items.flat() : live;
    const piece = {
      rows: some.map((raw) =>
        withCallKey({
          traceId: raw.traceId,
          id: raw.id,
          span: redactor ? toRedactedSpan(redactor, raw) : toSpan(raw),
        }),
      ),
      scores: spanScores(some),
      extents: new Map(items.map((trace) => [trace[0]!.traceId, extents?.get(senderOf(trace))])),
    };
    results.push(await transact(context, (write) => storeSpans(write, piece, history)));
  }
  return {
    rejected: results.flatMap((result) => result.rejected),
    changed: results.flatMap((result) => result.changed),
    resent: results.flatMap((result) => result.resent),
  };
}

interface SpanPiece {
  rows: SpanRow[];
  scores: NewScore[];
  /** Of each trace's sender, by the trace's id. */
  extents: Map<string, Extent | undefined>;
}

async function storeSpans(
  write: WriteContext,
  { rows: read, scores, extents }: SpanPiece,
  history: Assembly["history"],
): Promise<SpanResult> {
  const { tx, now, scope = null, keyId = null } = write;
  const rejected: string[] = [];
  const own = await withinScope(write, read, rejected, history);
  const kept = await dropSentContent(
    contentSetting(tx, scope),
    await withWaitingContent(write, own),
    history?.agentId,
  );
  const distinct = await withoutLoneRepeats(write, kept);
  const sent = groupBy(await withRunIds(tx, distinct, Boolean(history)), groupOf);
  const known = await findSpanTraces(tx, [
    ...new Set([...sent.keys(), ...distinct.map((row) => row.traceId)]),
  ]);
  const admitted = await admit(tx, history ? await withoutLive(tx, sent, known) : sent, known, rejected);
  const unerased = await withoutErased(tx, admitted, Boolean(history));
  const inserted = await tx.insertNew(spanRows, ["traceId", "id"], unerased);
  const added = groupBy(inserted, groupOf);
  const { counts, shared } = await adoptSpans(tx, inserted, (id) => known.has(id) || added.has(id));
  const adopters = [...counts.keys()].filter((id) => !sent.has(id));
  for (const [id, group] of await findSpanTraces(tx, adopters)) known.set(id, group);

  const assembly = { prices: await listPrices(tx), history, storesContent: contentSetting(tx) };
  const [changed, changes, newRuns] = [[] as SpanTrace[], [] as RunChange[], [] as TraceRow[]];
  const hasRoomFor = agentRoom(tx);
  for (const [id, count] of counts) {
    const [before, rows] = [known.get(id), added.get(id) ?? []];
    const rooted = before?.rooted || rows.some(({ span }) => span.parentId === null);
    const waiting = {
      setAsideFor: null,
      runIds: null,
      reported: null,
      keyId,
      ...before,
      id,
      rooted,
      scope: before ? unite(before.scope as Scope, scope) : scope,
      spanCount: (before?.spanCount ?? 0) + count,
      lastSpanAt: now,
      dueAt: now + WAIT_FOR_PARENT,
    };

    if (wrappedRunId(id)) {
      const joined = await joinSpans(write, waiting, assembly.prices);
      changed.push(joined.group);
      changes.push(...joined.changes);
      continue;
    }
    if (!rooted && !history && !(shared.has(id) && before?.runIds)) {
      changed.push(waiting);
      continue;
    }
    const held = before || shared.has(id) ? await spansOf(tx, id) : rows.map((row) => row.span);
    const made = await assemble(tx, waiting, held, now, assembly);
    if (made.refused.size > 0 && (history || hasAllParents(held))) {
      const isEmpty = made.rows.length === 0;
      const beyond = isEmpty ? rows : rows.filter((row) => made.refused.has(row.id));
      const [agentId] = made.refused.values();
      await forgetSpans(tx, id, beyond);
      rejected.push(
        ...beyond.map((row) => `the agent ${outOfScope(scope, made.refused.get(row.id) ?? agentId!)}`),
      );
      if (isEmpty) continue;
      made.trace.spanCount -= beyond.length;
    }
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
  await correctClocks(write, newRuns, (row) => extents.get(otlpTraceOf(row.id)!));
  await absorbChanges(write, [
    ...changes,
    ...(await tx.insertNew(traces, ["id"], newRuns)).map((after) => ({ before: null, after })),
  ]);
  const erased = new Set(admitted.map(({ traceId, id }) => traceId + id));
  for (const { traceId, id } of unerased) erased.delete(traceId + id);
  // The spans that carry scores for another team have been rejected already.
  await recordScores(
    write,
    scores.filter(({ traceId, spanId }) => !erased.has(`${traceId}${spanId}`)),
    () => {},
  );
  return { rejected, changed, resent: [...sent.keys()].filter((id) => !added.has(id)) };
}
