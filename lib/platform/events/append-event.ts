import { desc } from "drizzle-orm";
import { deliveries, destinations, events } from "@/db";
import { reaches, requireAgent, type Scope } from "@/lib/platform/access/scope";
import { SENDER, type WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { isJsonObject } from "@/lib/platform/core/json";
import { toIso } from "@/lib/platform/core/time";
import { hashOf } from "./chain";
import type { Event, EventType } from "./event";
import { rewriteQuotes } from "./quotes";
import { NOTIFIED, type Topic } from "./topics";

/** An event can never be erased, so it names no task and no problem. A nested object may be a config, and stays. */
function withoutQuotes(data: Event["data"]): Event["data"] {
  const members = Object.entries(data).map(([name, value]) => [
    name,
    isJsonObject(value) ? value : rewriteQuotes(value, () => null),
  ]);
  return Object.fromEntries(members) as Event["data"];
}

/** Takes a transaction, so that an event and its notifications cannot be written apart from their change. */
export async function appendEvent(
  { tx, actor: writer, senders, now, scope = null }: WriteContext,
  type: EventType,
  agentId: string | null,
  given: Event["data"],
  { notify = true } = {},
): Promise<void> {
  // Every decision passes here, so a verb that forgot the caller's limit is undone.
  if (agentId !== null) requireAgent(scope, agentId);
  const actor = (writer === SENDER && senders?.get(agentId!)) || writer;
  const [eventId, data] = [newId(), withoutQuotes(given)];
  const { patchId, incidentId } = data;
  const [last] = await tx.select({ hash: events.hash }).from(events).orderBy(desc(events.seq)).limit(1);
  const event = { id: eventId, type, actor, agentId, data, previousHash: last?.hash ?? null };
  await tx
    .insert(events)
    .values({ ...event, at: now, patchId, incidentId, hash: hashOf({ ...event, at: toIso(now) }) });

  const topic = notify && NOTIFIED[type]?.topic;
  if (!topic) return;
  for (const { id: destinationId, topics, scope: wanted } of await tx.select().from(destinations)) {
    if (!(topics as Topic[]).includes(topic)) continue;
    if (agentId === null ? wanted !== null : !reaches(wanted as Scope, agentId)) continue;
    await tx
      .insert(deliveries)
      .values({ id: newId(), destinationId, eventId, status: "pending", createdAt: now, nextAttemptAt: now });
  }
}
