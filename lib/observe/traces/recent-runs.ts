import { and, desc, eq, gte, isNull, lt, ne, not, or, sql, type SQL } from "drizzle-orm";
import { traces, type Reader } from "@/db";
import { given, prepared } from "@/db/prepared";
import type { Range } from "@/lib/platform/core/time";
import type { TraceRow } from "./trace-row";

const RUN_COLUMNS = {
  id: traces.id,
  startedAt: traces.startedAt,
  endedAt: traces.endedAt,
  durationMs: traces.durationMs,
  success: traces.success,
  failureClass: traces.failureClass,
  configVersion: traces.configVersion,
  sessionId: traces.sessionId,
  costUsd: traces.costUsd,
  incomplete: traces.incomplete,
};

/** What the rules need to know of a trace. */
export type Run = Pick<TraceRow, keyof typeof RUN_COLUMNS>;

/** Written exactly as in the partial index of failures, or the planner would not use that. */
export const isFailure: SQL = not(traces.success);

/** A run that waits for its last spans may simply be under way, and says nothing about health. */
const isSettled = or(isNull(traces.incomplete), ne(traces.incomplete, "waiting"));

export const LATEST_FIRST = [desc(traces.endedAt), desc(traces.seq)];

export function endedWithin(agentId: string, { from, to }: Partial<Range>): SQL | undefined {
  return and(
    eq(traces.agentId, agentId),
    isSettled,
    from === undefined ? undefined : gte(traces.endedAt, from),
    to === undefined ? undefined : lt(traces.endedAt, to),
  );
}

const latestRuns = <Name extends keyof Run>(columns: Pick<typeof RUN_COLUMNS, Name>, only?: SQL) =>
  prepared<Pick<Run, Name>[]>((db) =>
    db
      .select(columns as typeof RUN_COLUMNS)
      .from(traces)
      .where(
        and(
          eq(traces.agentId, given("agentId", traces.agentId)),
          isSettled,
          gte(traces.endedAt, given("from", traces.endedAt)),
          lt(traces.endedAt, given("to", traces.endedAt)),
          only,
        ),
      )
      .orderBy(...LATEST_FIRST)
      .limit(sql.placeholder("limit")),
  );
const latestOfAll = latestRuns(RUN_COLUMNS);
const latestEnds = latestRuns({ endedAt: traces.endedAt });
const latestFailures = latestRuns({ id: traces.id, configVersion: traces.configVersion }, isFailure);

/**
 * The runs that ended last, newest first. Going by their start would favour quick runs, since slow ones that
 * started with them have not ended yet. It reads at most `limit` rows, however long the history.
 */
export function recentRuns(
  db: Reader,
  agentId: string,
  { limit, from = Number.MIN_SAFE_INTEGER, to = Number.MAX_SAFE_INTEGER }: Partial<Range> & { limit: number },
): Promise<Run[]> {
  return latestOfAll(db, { agentId, from, to, limit });
}

export async function countRecentRuns(
  db: Reader,
  agentId: string,
  from: number,
  limit: number,
): Promise<number> {
  return (await latestEnds(db, { agentId, from, to: Number.MAX_SAFE_INTEGER, limit })).length;
}

export function recentFailures(
  db: Reader,
  agentId: string,
  from: number,
  limit: number,
): Promise<Pick<Run, "id" | "configVersion">[]> {
  return latestFailures(db, { agentId, from, to: Number.MAX_SAFE_INTEGER, limit });
}

/** Selects a `ChangedRun`. */
export const CHANGED_RUN_COLUMNS = {
  ...RUN_COLUMNS,
  inputTokens: traces.inputTokens,
  outputTokens: traces.outputTokens,
  cacheReadTokens: traces.cacheReadTokens,
  seq: traces.seq,
  agentId: traces.agentId,
  imported: traces.imported,
  outcome: traces.outcome,
  hasContent: sql`(${traces.output} is not null or ${traces.steps} is not null)`.mapWith(Boolean),
  task: sql<string | null>`substr(${traces.task}, 1, 200)`,
};
