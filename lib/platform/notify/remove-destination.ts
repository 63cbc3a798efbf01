import { eq } from "drizzle-orm";
import { destinations } from "@/db";
import { transact, type Context } from "@/lib/platform/core/context";
import { appendEvent } from "@/lib/platform/events/append-event";
import { getDestinationRow } from "./find-destinations";

export function removeDestination(context: Context, id: string): Promise<void> {
  return transact(context, async (write) => {
    const { name } = await getDestinationRow(write.tx, id);
    await write.tx.delete(destinations).where(eq(destinations.id, id));
    await appendEvent(write, "destination.removed", null, {
      summary: `Removed the destination "${name}".`,
      destinationId: id,
    });
  });
}
