import { and, desc, eq, gte, lt } from "drizzle-orm";
import { runScores, traces, type Reader } from "@/db";
import type { ScoreSettings } from "@/lib/agents/settings/scores";
import { CHANGED_RUN_COLUMNS } from "@/lib/observe/traces/recent-runs";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import type { Range } from "@/lib/platform/core/time";
import { OUTCOME } from "./names";

export interface CountedScore {
  name: string;
  better: "higher" | "lower";
}

export type ScoredRun = ChangedRun & { value: number };

/** The outcome is left out, since it counts as success already. */
export function countedScores(named: ScoreSettings): CountedScore[] {
  return Object.entries(named).flatMap(([name, { better }]) => (name === OUTCOME ? [] : { name, better }));
}

/** A value turned so that more is worse. A pass is 0 and a failure 1, and turning it twice gives it back. */
export const badnessOf = (better: CountedScore["better"], value: number): number =>
  better === "higher" ? 1 - value : value;

/** The runs with a score of this name that ended last, newest first. It reads no run without one. */
export async function scoredRuns(
  db: Reader,
  agentId: string,
  name: string,
  { from = 0, to, limit }: Partial<Range> & { limit: number },
): Promise<ScoredRun[]> {
  const rows = await db
    .select({ ...CHANGED_RUN_COLUMNS, endedAt: runScores.endedAt, value: runScores.value })
    .from(runScores)
    .innerJoin(traces, eq(traces.id, runScores.runId))
    .where(
      and(
        eq(runScores.agentId, agentId),
        eq(runScores.name, name),
        gte(runScores.endedAt, from),
        to === undefined ? undefined : lt(runScores.endedAt, to),
      ),
    )
    .orderBy(desc(runScores.endedAt))
    .limit(limit);
  return (rows as ScoredRun[]).sort((a, b) => b.endedAt - a.endedAt || b.seq! - a.seq!);
}
