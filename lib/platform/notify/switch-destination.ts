import { eq } from "drizzle-orm";
import { destinations } from "@/db";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { appendEvent } from "@/lib/platform/events/append-event";
import { getDestinationRow } from "./find-destinations";

export async function disableDestination(write: WriteContext, id: string, reason: string): Promise<void> {
  const [row] = await write.tx
    .update(destinations)
    .set({ disabledReason: reason })
    .where(eq(destinations.id, id))
    .returning();
  // It may have been removed while its message was under way.
  if (!row) return;
  await appendEvent(write, "destination.disabled", null, {
    summary: `Disabled the destination "${row.name}". ${reason}.`,
    destinationId: id,
  });
}

export function enableDestination(context: Context, id: string): Promise<void> {
  return transact(context, async (write) => {
    const { name, disabledReason } = await getDestinationRow(write.tx, id);
    if (disabledReason === null) return;
    await write.tx
      .update(destinations)
      .set({ disabledReason: null, pausedUntil: 0 })
      .where(eq(destinations.id, id));
    await appendEvent(write, "destination.enabled", null, {
      summary: `Enabled the destination "${name}".`,
      destinationId: id,
    });
  });
}
