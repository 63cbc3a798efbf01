import type { scores } from "@/db";
import type { ChangedRun } from "@/lib/observe/traces/run-change";

/** The score that says whether a run succeeded. `success` on a trace follows it. */
export const OUTCOME = "outcome";
/** A person's pass or fail, from the review page. */
export const REVIEW = "review";

/** An operator's word outranks an end user's, and that a judge's or a test's. */
export const RANK = { machine: 0, user: 1, person: 2 } as const;

export type ScoreRow = typeof scores.$inferSelect;

/** It names a trace, or else an agent and a session. */
export type NewScore = Pick<ScoreRow, "name" | "value" | "source" | "rank"> &
  Partial<
    Pick<ScoreRow, "id" | "traceId" | "agentId" | "sessionId" | "comment" | "isAudit" | "at" | "actor">
  >;

/** The value that counts for a run under one name has changed. */
export interface ScoreChange {
  run: ChangedRun;
  name: string;
  before: number | null;
  after: number | null;
}

/** Of one run's scores, the one that counts under each name. */
export function countingScores(rows: ScoreRow[]): ScoreRow[] {
  const inOrder = rows.toSorted((a, b) => a.rank - b.rank || a.at - b.at || Number(a.id > b.id) - 0.5);
  return [...new Map(inOrder.map((row) => [row.name, row])).values()];
}
