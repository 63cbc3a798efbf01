import { eq } from "drizzle-orm";
import { z } from "zod";
import { incidents } from "@/db";
import { scoreKey } from "@/lib/diagnose/diagnosis/score-problems";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { formatDuration } from "@/lib/platform/core/format";
import { requiredText } from "@/lib/platform/core/text";
import { appendEvent } from "@/lib/platform/events/append-event";
import { startOver } from "./detector";
import { getIncident } from "./find-incidents";
import type { Incident } from "./incident";
import { newScoreMonitor } from "./score-monitor";
import { loadMonitor, saveMonitor } from "./stored-monitor";
import { loadScoreMonitors, saveScoreMonitors } from "./stored-score-monitors";

export const closingInput = z.object({ rootCause: requiredText(5000) });

/**
 * Closing by hand accepts how the agent behaves now, and its detector learns that as the new normal. One that
 * has closed by itself only gets its root cause.
 */
export function closeIncident(context: Context, id: string, rootCause: string): Promise<Incident> {
  return transact(context, async (write) => {
    const incident = await getIncident(write.tx, id);
    const { agentId, kind, title } = incident;
    await write.tx.update(incidents).set({ rootCause }).where(eq(incidents.id, id));
    if (incident.status === "closed") {
      await appendEvent(write, "incident.explained", agentId, {
        summary: `The root cause of "${title}": ${rootCause}`,
        incidentId: id,
        rootCause,
      });
    } else {
      if (kind === "success" || kind === "latency") {
        const monitor = await loadMonitor(write.tx, agentId);
        startOver(monitor[kind]);
        await saveMonitor(write.tx, agentId, monitor);
      } else if (kind === "score") {
        const monitors = (await loadScoreMonitors(write.tx, agentId)).map((monitor) =>
          scoreKey(monitor.name) === incident.problemKey ? newScoreMonitor(monitor, write.now) : monitor,
        );
        await saveScoreMonitors(write.tx, agentId, monitors);
      }
      await markClosed(write, incident, `Root cause: ${rootCause}`);
    }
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
