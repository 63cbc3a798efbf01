import { eq, inArray } from "drizzle-orm";
import { traces, type spanTraces, type Transaction } from "@/db";
import { correctClocks } from "@/lib/intake/correct-clocks";
import type { Price } from "@/lib/observe/prices/price";
import type { RunChange } from "@/lib/observe/traces/run-change";
import { MAX_STEPS, type Outcome } from "@/lib/observe/traces/trace-input";
import { toTraceRow, type TraceRow } from "@/lib/observe/traces/trace-row";
import type { WriteContext } from "@/lib/platform/core/context";
import { DAY, MINUTE } from "@/lib/platform/core/time";
import { covers, reaches, type Scope } from "@/lib/platform/access/scope";
import { contentSetting, type StoresContent } from "@/lib/agents/stores-content";
import { withoutContent } from "@/lib/observe/traces/without-content";
import { inferAgent, UNKNOWN_SERVICE } from "./agent-name";
import { asOneRun, findRuns, isWork, type SpanRun } from "./find-runs";
import type { Span } from "./span";
import { holdsWrappedRun, wrappedRunId } from "./span-store";
import { toTrace } from "./to-trace";
import { withOneRoot } from "./trace-parts";
import { dropStoredContent } from "./drop-content";

/** With no new span for this long, an incomplete run is no longer taken to be under way. */
const ABANDONED_AFTER = 10 * MINUTE;
export const SPANS_KEPT_FOR = DAY;

export type SpanTrace = typeof spanTraces.$inferSelect;
type RunIds = Record<string, string>;

export interface Assembly {
  prices: Price[];
  /** Set for spans from a file, where no more will come. */
  history?: { agentId?: string };
  storesContent?: StoresContent;
}

const keyOf = (run: SpanRun): string => run.anchor?.id ?? "incomplete";

/** A run keeps its id. The first has the trace's own, which passes from an incomplete run to the mended one. */
function idsFor(traceId: string, runs: SpanRun[], known: RunIds): RunIds {
  // Parts that turn out to be one run leave it the id by which outcomes and scores name it.
  if (runs.length === 1) return { [keyOf(runs[0]!)]: traceId };
  let isFree = !runs.some((run) => known[keyOf(run)] === traceId);
  return Object.fromEntries(
    runs.map(keyOf).map((key) => {
      const id = known[key] ?? (isFree ? traceId : `${traceId}-${key}`);
      if (id === traceId) isFree = false;
      return [key, id];
    }),
  );
}

const hasNoWork = (run: SpanRun): boolean => !run.spans.some(isWork);
const mayBePart = ({ anchor }: SpanRun): boolean =>
  anchor === null || (anchor.role !== "agent" && anchor.parentId !== null);

export const mayJoin = (span: Span, agentId: string): boolean => reaches(span.senderScope ?? null, agentId);

/** The run itself if it loses no span. */
function partOf(run: SpanRun, keeps: (span: Span) => boolean): SpanRun {
  if (run.spans.every(keeps) && run.ancestors.every(keeps)) return run;
  const anchor = run.anchor && keeps(run.anchor) ? run.anchor : null;
  return { anchor, spans: run.spans.filter(keeps), ancestors: run.ancestors.filter(keeps) };
}

/** Where senders differ, the widest name the agent, so that a limited key cannot draw their spans to its own. */
function namingPart(run: SpanRun, scope: Scope): SpanRun {
  const widest = partOf(run, (span) => covers(span.senderScope ?? null, scope));
  return widest.spans.length > 0 ? widest : run;
}

/**
 * The runs that a trace's spans now make, and its record with them noted. `refused` has the ids of the spans whose
 * senders do not reach the agent of their run, with that agent.
 */
export async function assemble(
  db: Transaction,
  trace: SpanTrace,
  spans: Span[],
  now: number,
  { prices, history, storesContent = contentSetting(db) }: Assembly,
): Promise<{ trace: SpanTrace; rows: TraceRow[]; refused: Map<string, string> }> {
  const mayContinue = !history && now < trace.lastSpanAt + ABANDONED_AFTER;
  const wrappedId = wrappedRunId(trace.id);
  const found = wrappedId ? [asOneRun(spans)] : findRuns(withOneRoot(spans));
  // What is left around wrapped runs is no run, and what lacks its parent may yet turn out to be theirs.
  const isInDoubt = found.length === 0 || found.some(hasNoWork) || found.some(mayBePart);
  const isShared = !wrappedId && isInDoubt && (await holdsWrappedRun(db, trace.id));
  const working = isShared ? found.filter((run) => !hasNoWork(run)) : found;
  const runs = isShared && mayContinue ? working.filter((run) => !mayBePart(run)) : working;
  const runIds = idsFor(wrappedId ?? trace.id, runs, (trace.runIds ?? {}) as RunIds);
  const rows: TraceRow[] = [];
  const refused = new Map<string, string>();
  for (const run of runs) {
    const [id, naming] = [runIds[keyOf(run)]!, namingPart(run, trace.scope as Scope)];
    const named = toTrace(naming, id);
    const agentId = history?.agentId ?? named.agentId ?? (await inferAgent(db, naming, trace.id));
    const own = partOf(run, (span) => mayJoin(span, agentId));
    for (const span of run.spans) if (!mayJoin(span, agentId)) refused.set(span.id, agentId);
    if (own.spans.length === 0 || !reaches(trace.scope as Scope, agentId)) {
      delete runIds[keyOf(run)];
      continue;
    }
    const input = own === naming ? named : toTrace(own, id);
    const keepsContent = await storesContent(agentId);
    if (!keepsContent) await dropStoredContent(db, trace.id, [...own.spans, ...own.ancestors]);
    const row = {
      ...toTraceRow({ ...input, agentId }, now, prices),
      steps: input.steps!.slice(0, MAX_STEPS),
    };
    rows.push({
      ...(keepsContent ? row : withoutContent(row)),
      incomplete: row.incomplete && (mayContinue ? "waiting" : "abandoned"),
      imported: Boolean(history),
      keyId: trace.keyId,
    });
  }
  const isWaiting = runs.length < working.length || rows.some((row) => row.incomplete === "waiting");
  return {
    rows,
    refused,
    trace: {
      ...trace,
      runIds,
      setAsideFor: runs.length === 0 && !isShared ? (spans[0]?.service ?? UNKNOWN_SERVICE) : null,
      dueAt: trace.lastSpanAt + (isWaiting ? ABANDONED_AFTER : SPANS_KEPT_FOR),
    },
  };
}

/** Puts `rows` in the place of the runs that `previous` made. An outcome that was set on one stays. */
export async function replaceRuns(
  write: WriteContext,
  previous: SpanTrace,
  rows: TraceRow[],
): Promise<RunChange[]> {
  const { tx, now } = write;
  const withIds = await tx
    .select()
    .from(traces)
    .where(inArray(traces.id, Object.values((previous.runIds ?? {}) as RunIds)));
  // A sender with a wider scope may have taken one of the ids meanwhile.
  const stored = withIds.filter((row) => reaches(previous.scope as Scope, row.agentId));
  const changes: RunChange[] = [];
  for (const before of stored) {
    const row = rows.find(({ id }) => id === before.id);
    const outcome = before.outcome as Outcome | null;
    const judged = outcome && {
      success: outcome.success,
      failureClass: before.failureClass,
      outcome: { ...outcome, reportedSuccess: row?.success },
    };
    // The correction for the sender's clock stays as it was first made.
    const correction = before.endedAt - before.startedAt - Math.ceil(before.durationMs);
    const after = row && { ...row, ...judged, endedAt: Math.min(row.endedAt + correction, now) };
    if (after) await tx.update(traces).set(after).where(eq(traces.id, before.id));
    else await tx.delete(traces).where(eq(traces.id, before.id));
    changes.push({ before, after: after ? { ...after, seq: before.seq } : null });
  }
  const fresh = rows.filter((row) => !stored.some(({ id }) => id === row.id));
  await correctClocks(write, fresh);
  const added = await tx.insertNew(traces, ["id"], fresh);
  return [...changes, ...added.map((after) => ({ before: null, after }))];
}
