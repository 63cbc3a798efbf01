import { and, eq, lte } from "drizzle-orm";
import { monitors, type Reader } from "@/db";
import type { Context } from "@/lib/platform/core/context";
import { formatDuration } from "@/lib/platform/core/format";
import type { IsActive } from "@/lib/platform/jobs/failures";
import { forEachDue } from "@/lib/platform/jobs/for-each-due";
import { unclosedIncident } from "./find-incidents";
import { readMonitor } from "./stored-monitor";
import { insertIncident } from "./open-incident";

export function noticeSilence(context: Context): Promise<boolean> {
  const silent = (db: Reader, isActive: IsActive) =>
    db
      .select({ id: monitors.agentId, state: monitors.state })
      .from(monitors)
      .where(and(lte(monitors.silentAt, context.now), isActive(monitors.agentId)));
  const detector = { ...context, actor: "detector" };
  return forEachDue(detector, "silence", silent, async (write, { id: agentId, state }) => {
    await write.tx.update(monitors).set({ silentAt: null }).where(eq(monitors.agentId, agentId));
    const { cadence } = readMonitor(agentId, state);
    if (!cadence || (await unclosedIncident(write.tx, agentId, "silence"))) return;
    const { lastAt, longestPauses } = cadence;
    await insertIncident(write, {
      agentId,
      kind: "silence",
      title: "The agent fell silent",
      summary: `No run has come for ${formatDuration(write.now - lastAt)}. Its longest recent pause was ${formatDuration(Math.max(...longestPauses))}.`,
      startedAt: lastAt,
      evidence: { changes: [], traceIds: [] },
    });
  });
}
