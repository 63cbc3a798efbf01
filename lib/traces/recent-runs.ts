import { and, desc, eq, gte, lt, not, type SQL } from "drizzle-orm";
import { traces, type Reader } from "@/db";
import type { TraceRow } from "./trace-row";

const RUN_COLUMNS = {
  id: traces.id,
  startedAt: traces.startedAt,
  durationMs: traces.durationMs,
  success: traces.success,
  failureClass: traces.failureClass,
  configVersion: traces.configVersion,
  sessionId: traces.sessionId,
  costUsd: traces.costUsd,
};

/** What the rules need to know of a trace. */
export type Run = Pick<TraceRow, keyof typeof RUN_COLUMNS>;

/** Written exactly as in the partial index of failures, or the planner would not use that. */
export const isFailure: SQL = not(traces.success);

interface RunFilter {
  limit: number;
  from?: number;
  to?: number;
  failedOnly?: boolean;
}

/** An agent's newest runs, newest first. It reads at most `limit` rows, however long the history. */
export function recentRuns(
  db: Reader,
  agentId: string,
  { limit, from, to, failedOnly }: RunFilter,
): Promise<Run[]> {
  return db
    .select(RUN_COLUMNS)
    .from(traces)
    .where(
      and(
        eq(traces.agentId, agentId),
        failedOnly ? isFailure : undefined,
        from === undefined ? undefined : gte(traces.startedAt, from),
        to === undefined ? undefined : lt(traces.startedAt, to),
      ),
    )
    .orderBy(desc(traces.startedAt), desc(traces.seq))
    .limit(limit);
}
