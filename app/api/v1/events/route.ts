import { pageOf } from "@/lib/platform/core/paging";
import { eventSchema } from "@/lib/platform/events/event";
import { eventQuery, listEvents } from "@/lib/platform/events/list-events";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "List events",
  access: "read",
  query: eventQuery,
  answer: pageOf(eventSchema),
  handle: ({ db, query }) => listEvents(db, query),
});
