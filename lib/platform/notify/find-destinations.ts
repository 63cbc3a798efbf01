import { and, count, desc, eq, lte } from "drizzle-orm";
import { z } from "zod";
import { deliveries, destinations, events, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { Refusal } from "@/lib/platform/core/errors";
import { isoTime, toIso } from "@/lib/platform/core/time";
import { topic, type Topic } from "@/lib/platform/events/topics";
import type { Scope } from "@/lib/platform/access/scope";
import { decrypt } from "@/lib/platform/secrets/encryption";
import type { Target } from "./destination";

const deliverySchema = z.object({
  id: z.string(),
  eventType: z.string(),
  agentId: z.string().nullable(),
  status: z.enum(deliveries.status.enumValues),
  attempts: z.int(),
  createdAt: isoTime,
  error: z.string().nullable(),
});

export const destinationSchema = z
  .object({
    id: z.string(),
    name: z.string(),
    kind: z.enum(["slack", "telegram", "webhook"]),
    host: z.string().describe("The rest of the URL may be a secret"),
    topics: z.array(topic),
    agents: z.array(z.string()).nullable().describe("Null for all"),
    disabled: z.boolean().describe("It gets nothing until it is enabled again"),
    pending: z.int(),
    problem: z.string().nullable().describe("Why it is disabled, or why the latest attempt failed"),
    deliveries: z.array(deliverySchema).describe("The latest few"),
  })
  .meta({ id: "Destination" });

export type Destination = z.infer<typeof destinationSchema>;

export async function getDestinationRow(db: Reader, id: string): Promise<typeof destinations.$inferSelect> {
  const row = await findRow(db, destinations, "id", id);
  if (!row) throw new Refusal("not_found", `There is no destination with the id "${id}".`);
  return row;
}

export async function nextDelivery(
  db: Reader,
  destinationId: string,
  dueBy = Number.MAX_SAFE_INTEGER,
): Promise<typeof deliveries.$inferSelect | undefined> {
  const [row] = await db
    .select()
    .from(deliveries)
    .where(
      and(
        eq(deliveries.destinationId, destinationId),
        eq(deliveries.status, "pending"),
        lte(deliveries.nextAttemptAt, dueBy),
      ),
    )
    .orderBy(deliveries.id)
    .limit(1);
  return row;
}

export async function listDestinations(db: Reader): Promise<Destination[]> {
  const rows = await db.select().from(destinations).orderBy(desc(destinations.id));
  return Promise.all(
    rows.map(async (row) => {
      const { kind, url } = decrypt<Target>(row.target, row.id);
      const own = eq(deliveries.destinationId, row.id);
      const { id, status, attempts, createdAt, error } = deliveries;
      const latest = await db
        .select({ id, status, attempts, createdAt, error, eventType: events.type, agentId: events.agentId })
        .from(deliveries)
        .innerJoin(events, eq(events.id, deliveries.eventId))
        .where(own)
        .orderBy(desc(id))
        .limit(5);
      const [waiting] = await db
        .select({ pending: count() })
        .from(deliveries)
        .where(and(own, eq(status, "pending")));
      return {
        ...{ id: row.id, name: row.name, kind, host: new URL(url).host, topics: row.topics as Topic[] },
        agents: row.scope as Scope,
        pending: waiting!.pending,
        disabled: row.disabledReason !== null,
        problem: row.disabledReason ?? ((await nextDelivery(db, row.id)) ?? latest[0])?.error ?? null,
        deliveries: latest.map((delivery) => ({ ...delivery, createdAt: toIso(delivery.createdAt) })),
      };
    }),
  );
}
