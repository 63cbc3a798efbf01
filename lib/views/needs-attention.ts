import type { Reader } from "@/db";
import { listIncidents } from "@/lib/diagnose/incidents/find-incidents";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import { listPatchSummaries, type PatchSummary } from "@/lib/release/patches/find-patches";
import { openRollbacks, type Rollback } from "@/lib/release/rollouts/rollback";

const SHOWN = 4;

export interface Attention {
  rollbacks: Rollback[];
  incidents: Incident[];
  waiting: PatchSummary[];
  moreWaiting: boolean;
  onTrial: PatchSummary[];
}

/** For one agent, or for the whole fleet. */
export async function needsAttention(db: Reader, agentId?: string): Promise<Attention> {
  const waiting = await listPatchSummaries(db, { agentId, status: "proposed", limit: SHOWN });
  return {
    rollbacks: await openRollbacks(db, agentId, SHOWN),
    incidents: (await listIncidents(db, { agentId, status: "open", limit: SHOWN })).items,
    waiting: waiting.items,
    moreWaiting: waiting.nextCursor !== null,
    onTrial: (await listPatchSummaries(db, { agentId, status: "verifying", limit: SHOWN })).items,
  };
}
