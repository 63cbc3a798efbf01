import { eq } from "drizzle-orm";
import { incidents } from "@/db";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { appendEvent } from "@/lib/platform/events/append-event";
import { getIncident } from "./find-incidents";
import type { Incident } from "./incident";

/** A deferred incident no longer asks for attention. It can still close, by itself or by hand. */
export function deferIncident(context: Context, id: string, reason: string): Promise<Incident> {
  return transact(context, async (write) => {
    const { status, agentId, title } = await getIncident(write.tx, id);
    if (status !== "open") throw new Refusal("conflict", `This incident is ${status} already.`);
    await write.tx.update(incidents).set({ status: "deferred" }).where(eq(incidents.id, id));
    await appendEvent(write, "incident.deferred", agentId, {
      summary: `Deferred "${title}". ${reason}`,
      incidentId: id,
      reason,
    });
    return getIncident(write.tx, id);
  });
}
