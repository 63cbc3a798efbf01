import { route } from "@/lib/http/route";
import { listedSessionSchema, listSessions, sessionsQuery } from "@/lib/observe/sessions/list-sessions";
import { pageOf } from "@/lib/platform/core/paging";

export const GET = route({
  summary: "List sessions, the most recently active first",
  access: "read",
  query: sessionsQuery,
  answer: pageOf(listedSessionSchema),
  handle: ({ db, query }) => listSessions(db, query),
});
