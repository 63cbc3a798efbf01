import { eq, lte } from "drizzle-orm";
import { monitors, type Reader } from "@/db";
import { forEachDue, type Context } from "@/lib/platform/core/context";
import { formatDuration } from "@/lib/platform/core/format";
import { unclosedIncident } from "./find-incidents";
import type { Monitor } from "./monitor";
import { insertIncident } from "./open-incident";

export function noticeSilence(context: Context): Promise<void> {
  const silent = (db: Reader) => db.select().from(monitors).where(lte(monitors.silentAt, context.now));
  return forEachDue({ ...context, actor: "detector" }, silent, async (write, { agentId, state }) => {
    await write.tx.update(monitors).set({ silentAt: null }).where(eq(monitors.agentId, agentId));
    if (await unclosedIncident(write.tx, agentId, "silence")) return;
    const { lastAt, longestPauses } = (state as Monitor).habit!;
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
