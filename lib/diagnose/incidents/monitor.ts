import { monitors, type Reader, type Transaction } from "@/db";
import { findRow } from "@/db/find-row";
import { newDetector, type Detector } from "./detector";
import type { Habit } from "./habit";
import type { SignalName } from "./signals";

/** What Ratchet has learned of an agent's normal behaviour. */
export type Monitor = Record<SignalName, Detector> & { habit: Habit | null };

export async function loadMonitor(db: Reader, agentId: string): Promise<Monitor> {
  const row = await findRow(db, monitors, "agentId", agentId);
  return (
    (row?.state as Monitor | undefined) ?? { success: newDetector(), latency: newDetector(), habit: null }
  );
}

/** Leaving out `silentAt` keeps the stored one. */
export async function saveMonitor(
  tx: Transaction,
  agentId: string,
  state: Monitor,
  silentAt?: number | null,
): Promise<void> {
  await tx
    .insert(monitors)
    .values({ agentId, state, silentAt })
    .onConflictDoUpdate({ target: monitors.agentId, set: { state, silentAt } });
}
