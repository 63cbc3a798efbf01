import { eq } from "drizzle-orm";
import { scoreMonitors, type Reader, type Transaction } from "@/db";
import { findRow } from "@/db/find-row";
import { log } from "@/lib/platform/core/log";
import { scoreMonitorSchema, type ScoreMonitor } from "./score-monitor";

const stateSchema = scoreMonitorSchema.array();

export async function loadScoreMonitors(db: Reader, agentId: string): Promise<ScoreMonitor[]> {
  const { data, error } = stateSchema.safeParse(
    (await findRow(db, scoreMonitors, "agentId", agentId))?.state ?? [],
  );
  if (error)
    log.warn(
      { agentId, issue: error.issues[0] },
      "An agent's score monitors are invalid, and will be learned again",
    );
  return data ?? [];
}

/** Leaving out `dueAt` keeps the stored one. */
export async function saveScoreMonitors(
  tx: Transaction,
  agentId: string,
  state: ScoreMonitor[],
  dueAt?: null,
): Promise<void> {
  await tx.update(scoreMonitors).set({ state, dueAt }).where(eq(scoreMonitors.agentId, agentId));
}
