import { pageOf } from "@/lib/core/paging";
import { eventSchema } from "@/lib/events/event";
import { eventQuery, listEvents } from "@/lib/events/list-events";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "List events",
  access: "read",
  query: eventQuery,
  answer: pageOf(eventSchema),
  handle: ({ db, query }) => listEvents(db, query),
});
