import { sql } from "drizzle-orm";
import { traces, type Reader } from "@/db";
import { endedWithin, LATEST_FIRST, RUN_COLUMNS } from "@/lib/observe/traces/recent-runs";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import type { Range } from "@/lib/platform/core/time";

const EARLIER_RUNS = 1000;

/** The latest runs with all that a guard needs of them, oldest first. */
export async function runsForGuard(
  db: Reader,
  agentId: string,
  range: Partial<Range> & { limit: number },
): Promise<ChangedRun[]> {
  const { seq, agentId: agent, imported, outcome } = traces;
  const task = sql<string | null>`substr(${traces.task}, 1, 200)`;
  const runs = await db
    .select({ ...RUN_COLUMNS, seq, agentId: agent, imported, outcome, task })
    .from(traces)
    .where(endedWithin(agentId, range))
    .orderBy(...LATEST_FIRST)
    .limit(range.limit);
  return runs.reverse();
}

export async function earlierRuns(
  db: Reader,
  agentId: string,
  version: number,
  to?: number,
): Promise<ChangedRun[]> {
  const runs = await runsForGuard(db, agentId, { to, limit: EARLIER_RUNS });
  return runs.filter((run) => run.configVersion === version);
}
