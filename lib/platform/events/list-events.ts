import { and, asc, desc, eq, gt, gte, inArray, lt, type SQL } from "drizzle-orm";
import { z } from "zod";
import { events, type Reader } from "@/db";
import { given, prepared } from "@/db/prepared";
import { decodeCursor, pageQuery, toPage, type Page } from "@/lib/platform/core/paging";
import { clientId } from "@/lib/platform/core/text";
import type { Range } from "@/lib/platform/core/time";
import { eventType, presentEvent, type Event, type EventType } from "./event";

export const eventFilter = z.object({
  agentId: clientId.optional(),
  patchId: clientId.optional(),
  incidentId: clientId.optional(),
  type: eventType.optional(),
});

export const eventQuery = eventFilter.extend(pageQuery.shape);

type EventFilter = z.output<typeof eventFilter>;

function matching({ agentId, patchId, incidentId, type }: EventFilter): SQL | undefined {
  return and(
    agentId === undefined ? undefined : eq(events.agentId, agentId),
    patchId === undefined ? undefined : eq(events.patchId, patchId),
    incidentId === undefined ? undefined : eq(events.incidentId, incidentId),
    type && eq(events.type, type),
  );
}

export async function listEvents(db: Reader, query: z.output<typeof eventQuery>): Promise<Page<Event>> {
  const before = decodeCursor(z.int(), query.cursor);
  const rows = await db
    .select()
    .from(events)
    .where(and(matching(query), before === undefined ? undefined : lt(events.seq, before)))
    .orderBy(desc(events.seq))
    .limit(query.limit + 1);
  return toPage(rows, query.limit, (row) => row.seq, presentEvent);
}

/** The whole trail, oldest first, read a slice at a time. */
export async function* eventTrail(db: Reader, filter: EventFilter): AsyncGenerator<Event> {
  for (let after = 0; ;) {
    const rows = await db
      .select()
      .from(events)
      .where(and(matching(filter), gt(events.seq, after)))
      .orderBy(asc(events.seq))
      .limit(500);
    if (rows.length === 0) return;
    yield* rows.map(presentEvent);
    after = rows.at(-1)!.seq;
  }
}

const latestOfType = prepared((db) =>
  db
    .select()
    .from(events)
    .where(
      and(eq(events.agentId, given("agentId", events.agentId)), eq(events.type, given("type", events.type))),
    )
    .orderBy(desc(events.at), desc(events.seq))
    .limit(1),
);

export async function latestEvent(db: Reader, agentId: string, type: EventType): Promise<Event | null> {
  const [row] = await latestOfType(db, { agentId, type });
  return row ? presentEvent(row) : null;
}

/** The newest events of some types in a range, for marking on a chart. */
export async function eventsInRange(
  db: Reader,
  agentId: string,
  types: EventType[],
  { from, to }: Range,
): Promise<Event[]> {
  const rows = await db
    .select()
    .from(events)
    .where(
      and(eq(events.agentId, agentId), inArray(events.type, types), gte(events.at, from), lt(events.at, to)),
    )
    .orderBy(desc(events.seq))
    .limit(100);
  return rows.map(presentEvent).reverse();
}
