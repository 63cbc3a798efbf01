import { traces, type Reader } from "@/db";
import { CHANGED_RUN_COLUMNS, endedWithin, LATEST_FIRST } from "@/lib/observe/traces/recent-runs";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import type { Range } from "@/lib/platform/core/time";

const EARLIER_RUNS = 1000;

/** The latest runs with all that a guard needs of them, oldest first. */
export async function runsForGuard(
  db: Reader,
  agentId: string,
  range: Partial<Range> & { limit: number },
): Promise<ChangedRun[]> {
  const runs = await db
    .select(CHANGED_RUN_COLUMNS)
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
