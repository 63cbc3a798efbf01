import { eq } from "drizzle-orm";
import { incidents } from "@/db";
import { transact, type Context, type WriteContext } from "@/lib/core/context";
import { Refusal } from "@/lib/core/errors";
import { formatDuration } from "@/lib/core/format";
import { appendEvent } from "@/lib/events/append-event";
import { newDetector } from "./detector";
import { getIncident } from "./find-incidents";
import type { Incident } from "./incident";
import { loadMonitor, saveMonitor } from "./monitor";

/** Closing by hand accepts how the agent behaves now, and its detector learns that as the new normal. */
export function closeIncident(context: Context, id: string, reason: string): Promise<Incident> {
  return transact(context, async (write) => {
    const incident = await getIncident(write.tx, id);
    const { agentId, kind } = incident;
    if (incident.status === "closed") throw new Refusal("conflict", "This incident is closed already.");
    if (kind === "success" || kind === "latency") {
      await saveMonitor(write.tx, agentId, {
        ...(await loadMonitor(write.tx, agentId)),
        [kind]: newDetector(),
      });
    }
    await markClosed(write, incident, reason);
    return getIncident(write.tx, id);
  });
}

export async function markClosed(
  write: WriteContext,
  { id, agentId, title, startedAt }: Incident,
  reason: string,
): Promise<void> {
  await write.tx
    .update(incidents)
    .set({ status: "closed", closedAt: write.now, closedReason: reason })
    .where(eq(incidents.id, id));
  await appendEvent(write, "incident.closed", agentId, {
    summary: `"${title}" ended after ${formatDuration(Math.max(write.now - Date.parse(startedAt), 0))}. ${reason}`,
    incidentId: id,
    reason,
  });
}
