import { and, eq } from "drizzle-orm";
import { deliveries, destinations, events, patches, type Database } from "@/db";
import { findRow } from "@/db/find-row";
import { DAY, MINUTE, SECOND } from "@/lib/platform/core/time";
import { presentEvent } from "@/lib/platform/events/event";
import type { Target } from "./destination";
import { nextDelivery } from "./find-destinations";
import { messageFor } from "./message";
import { send, SEND_TIMEOUT, type Failure } from "./send";

const GIVE_UP_AFTER = DAY;
const MAX_BACKOFF = 15 * MINUTE;

type Delivery = typeof deliveries.$inferSelect;

function afterAttempt(
  { attempts, createdAt }: Delivery,
  failure: Failure | null,
  now: number,
): Partial<Delivery> {
  if (!failure) return { status: "delivered", error: null };
  const nextAttemptAt = now + Math.max(failure.retryAfterMs, Math.min(SECOND * 2 ** attempts, MAX_BACKOFF));
  const goesOn = failure.isTransient && nextAttemptAt <= createdAt + GIVE_UP_AFTER;
  return goesOn ? { nextAttemptAt, error: failure.error } : { status: "failed", error: failure.error };
}

/**
 * Sends each destination its oldest message, if that is due. Messages so keep their order, a Retry-After holds
 * back the whole destination, and a call a second stays within Slack's and Telegram's rates.
 */
export async function deliverDue(db: Database, publicUrl: string, clock: () => number): Promise<void> {
  const rows = await db.read.select().from(destinations);
  await Promise.all(
    rows.map(async ({ id, target }) => {
      const due = await nextDelivery(db.read, id);
      const delivery = due && due.nextAttemptAt <= clock() && (await claim(db, due, clock()));
      if (!delivery) return;
      const [event] = await db.read.select().from(events).where(eq(events.id, delivery.eventId));
      const failure = await send(
        target as Target,
        messageFor(delivery.id, presentEvent(event!), publicUrl, await rationaleOf(db, event!)),
        clock(),
      );
      await db.write(async (tx) => {
        await tx
          .update(deliveries)
          .set(afterAttempt(delivery, failure, clock()))
          .where(eq(deliveries.id, delivery.id));
      });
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

/** Puts the next attempt past this one's end. Nobody else sends meanwhile, and a crash only delays it. */
async function claim(db: Database, { id, attempts }: Delivery, now: number): Promise<Delivery | undefined> {
  const [claimed] = await db.write(async (tx) =>
    tx
      .update(deliveries)
      .set({ attempts: attempts + 1, nextAttemptAt: now + SEND_TIMEOUT + 5 * SECOND })
      .where(and(eq(deliveries.id, id), eq(deliveries.attempts, attempts)))
      .returning(),
  );
  return claimed;
}
