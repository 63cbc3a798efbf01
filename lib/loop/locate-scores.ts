import { and, eq, gte, lt } from "drizzle-orm";
import { spans, traces, type Reader } from "@/db";
import { isAmong, prepared } from "@/db/prepared";
import type { ScoreRow } from "@/lib/observe/scores/score";
import { CHANGED_RUN_COLUMNS } from "@/lib/observe/traces/recent-runs";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import type { StepInput } from "@/lib/observe/traces/trace-input";
import { runsInParts } from "@/lib/observe/traces/whole-runs";
import { groupBy } from "@/lib/platform/core/collections";
import { reaches, type Scope } from "@/lib/platform/access/scope";

const MAX_RUNS_OF_TRACE = 1000;
/** The id of a further run of an OpenTelemetry trace, which more spans may have made part of another. */
const FURTHER_RUN = /^([\da-f]{32})-([\da-f]{16})$/;

const findRuns = prepared((db) =>
  db.select(CHANGED_RUN_COLUMNS).from(traces).where(isAmong(traces.id, "ids")),
);

export async function runsById(db: Reader, ids: string[]): Promise<Map<string, ChangedRun>> {
  const runs = ids.length > 0 ? await findRuns(db, { ids }) : [];
  return new Map(runs.map((run) => [run.id, run]));
}

/** The run that each of these scores counts for. One whose run is not there, or beyond its sender, is left out. */
export async function locateScores(db: Reader, rows: ScoreRow[]): Promise<Map<ScoreRow, ChangedRun>> {
  const named = await runsNamedBy(db, rows);
  return new Map([...named].filter(([row, run]) => reaches(row.scope as Scope, run.agentId)));
}

/** The run that each of these scores is about, whoever sent it. */
export async function runsNamedBy(db: Reader, rows: ScoreRow[]): Promise<Map<ScoreRow, ChangedRun>> {
  const located = new Map<ScoreRow, ChangedRun>();
  const named = await runsById(
    db,
    rows.flatMap((row) => (row.spanId ? [] : (row.traceId ?? []))),
  );
  const ofSpans: { row: ScoreRow; traceId: string; spanId: string }[] = [];
  for (const row of rows) {
    if (!row.traceId) continue;
    const run = !row.spanId && named.get(row.traceId);
    const [, traceId = row.traceId, spanId = row.spanId] = FURTHER_RUN.exec(row.traceId) ?? [];
    if (run) located.set(row, run);
    else if (spanId) ofSpans.push({ row, traceId, spanId });
  }

  for (const [traceId, own] of groupBy(ofSpans, (score) => score.traceId)) {
    const runHolding = await spanFinder(db, traceId);
    for (const { row, spanId } of own) {
      const wrappedId = await wrappedRunOf(db, row, traceId, spanId);
      const run = wrappedId ? (await runsById(db, [wrappedId])).get(wrappedId) : await runHolding(spanId);
      if (run) located.set(row, run);
    }
  }

  const ofSessions = rows.filter((row) => !row.traceId);
  for (const own of groupBy(ofSessions, (row) => `${row.agentId}\0${row.sessionId}`).values()) {
    const [first] = await db
      .select(CHANGED_RUN_COLUMNS)
      .from(traces)
      .where(and(eq(traces.sessionId, own[0]!.sessionId!), eq(traces.agentId, own[0]!.agentId!)))
      .orderBy(traces.startedAt, traces.seq)
      .limit(1);
    if (first) for (const row of own) located.set(row, first);
  }
  return located;
}

/** The wrapped run that a span is a step of. A score that has found one keeps it when the span is dropped. */
async function wrappedRunOf(
  db: Reader,
  { runId }: ScoreRow,
  traceId: string,
  spanId: string,
): Promise<string | null> {
  if (runId && !runId.startsWith(traceId)) return runId;
  const [span] = await db
    .select({ runId: spans.runId })
    .from(spans)
    .where(and(eq(spans.traceId, traceId), eq(spans.id, spanId)));
  return span?.runId ?? null;
}

async function spanFinder(
  db: Reader,
  traceId: string,
): Promise<(spanId: string) => Promise<ChangedRun | undefined>> {
  // The ids of a trace's runs all start with its own.
  const rows = await db
    .select(CHANGED_RUN_COLUMNS)
    .from(traces)
    .where(and(gte(traces.id, traceId), lt(traces.id, `${traceId}z`)))
    .limit(MAX_RUNS_OF_TRACE);
  const byId = new Map(rows.map((run) => [run.id, run]));
  const bySpan = new Map<string | null | undefined, ChangedRun | undefined>();
  for await (const part of runsInParts(db, [...byId.keys()]))
    for (const run of part)
      for (const { id } of (run.steps ?? []) as StepInput[]) bySpan.set(id, byId.get(run.id));
  const isKept = async (spanId?: string): Promise<boolean> => {
    const which = and(eq(spans.traceId, traceId), spanId ? eq(spans.id, spanId) : undefined);
    return (await db.select({ id: spans.id }).from(spans).where(which).limit(1)).length > 0;
  };
  return async (spanId) => {
    if (bySpan.has(spanId) || rows.length !== 1) return bySpan.get(spanId);
    // A span around the only run stands for it. One that may still come could be another run's.
    return (await isKept(spanId)) || !(await isKept()) ? rows[0] : undefined;
  };
}
