import { events } from "@/db";
import type { WriteContext } from "@/lib/core/context";
import { newId } from "@/lib/core/ids";
import type { Event, EventType } from "./event";

/** Takes a transaction, so that an event cannot be written apart from its change. */
export async function appendEvent(
  { tx, actor, now }: WriteContext,
  type: EventType,
  agentId: string | null,
  data: Event["data"],
): Promise<void> {
  await tx.insert(events).values({ id: newId(), at: now, type, actor, agentId, patchId: data.patchId, data });
}
