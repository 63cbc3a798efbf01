import { and, eq, gt } from "drizzle-orm";
import { deliveries, destinations, events, patches, type Database } from "@/db";
import { findRow } from "@/db/find-row";
import { transact, type WriteContext } from "@/lib/platform/core/context";
import { SECOND } from "@/lib/platform/core/time";
import { presentEvent } from "@/lib/platform/events/event";
import { decrypt } from "@/lib/platform/secrets/encryption";
import type { Target } from "./destination";
import { nextDelivery } from "./find-destinations";
import { messageFor } from "./message";
import { planRetry } from "./retries";
import { send, SEND_TIMEOUT, type Failure } from "./send";
import { disableDestination } from "./switch-destination";

type Delivery = typeof deliveries.$inferSelect;

/** Sends each destination its oldest due message. A call a second stays within the chats' rates. */
export async function deliverDue(db: Database, publicUrl: string, clock: () => number): Promise<void> {
  const rows = await db.read.select().from(destinations);
  await Promise.all(
    rows.map(async ({ id, target: stored, pausedUntil, disabledReason }) => {
      if (pausedUntil > clock() && disabledReason === null) return;
      const due = await nextDelivery(db.read, id, disabledReason === null ? clock() : undefined);
      if (!due) return;
      // Before the claim, so that a server with the wrong key uses up no attempt.
      const target = decrypt<Target>(stored, id);
      const delivery = await claim(db, due, clock());
      if (!delivery) return;
      const [event] = await db.read.select().from(events).where(eq(events.id, delivery.eventId));
      const failure = await send(
        target,
        messageFor(delivery.id, presentEvent(event!), publicUrl, await rationaleOf(db, event!)),
        clock(),
      );
      await transact({ db, actor: "server", now: clock() }, (write) =>
        settle(write, delivery, target.kind, failure),
      );
    }),
  );
}

/** A proposal's event leaves out a rationale that may quote runs. Its message has it. */
async function rationaleOf(
  db: Database,
  { type, patchId }: typeof events.$inferSelect,
): Promise<string | undefined> {
  return type === "patch.proposed" ? (await findRow(db.read, patches, "id", patchId!))?.rationale : undefined;
}

/**
 * Pauses the destination until past this attempt's end. Nobody else sends meanwhile, and a crash only delays it.
 * What waits for a disabled destination is given up, so that no stale news follows when it is enabled.
 */
function claim(
  db: Database,
  { id, destinationId, attempts }: Delivery,
  now: number,
): Promise<Delivery | undefined> {
  return db.write(async (tx) => {
    const destination = await findRow(tx, destinations, "id", destinationId);
    const isPending = eq(deliveries.status, "pending");
    if (destination?.disabledReason) {
      await tx
        .update(deliveries)
        .set({ status: "failed" })
        .where(and(eq(deliveries.destinationId, destinationId), isPending));
      return undefined;
    }
    if (!destination || destination.pausedUntil > now) return undefined;
    const pausedUntil = now + SEND_TIMEOUT + 5 * SECOND;
    const [claimed] = await tx
      .update(deliveries)
      .set({ attempts: attempts + 1, nextAttemptAt: pausedUntil })
      .where(and(eq(deliveries.id, id), eq(deliveries.attempts, attempts), isPending))
      .returning();
    if (claimed) await tx.update(destinations).set({ pausedUntil }).where(eq(destinations.id, destinationId));
    return claimed;
  });
}

async function settle(
  write: WriteContext,
  delivery: Delivery,
  kind: Target["kind"],
  failure: Failure | null,
): Promise<void> {
  const [{ tx, now }, { id, destinationId, attempts, createdAt }] = [write, delivery];
  const store = async (changes: Partial<Delivery>, pause = 0) => {
    await tx.update(deliveries).set(changes).where(eq(deliveries.id, id));
    await tx
      .update(destinations)
      .set({ pausedUntil: pause && now + pause })
      .where(eq(destinations.id, destinationId));
  };
  if (!failure) return store({ status: "delivered", error: null });

  const { error, status } = failure;
  if (status === 410) {
    await store({ status: "failed", error });
    return disableDestination(write, destinationId, "It answered 410 Gone");
  }
  const { delay, pause } = planRetry(kind, failure, { attempts, age: now - createdAt }, Math.random());
  if (delay !== null) return store({ nextAttemptAt: now + delay, error }, pause);

  await store({ status: "failed", error }, pause);
  if (kind !== "webhook") return;
  const [later] = await tx
    .select({ id: deliveries.id })
    .from(deliveries)
    .where(
      and(
        eq(deliveries.destinationId, destinationId),
        eq(deliveries.status, "delivered"),
        gt(deliveries.id, id),
      ),
    )
    .limit(1);
  if (!later) await disableDestination(write, destinationId, "No message got through for three days");
}
