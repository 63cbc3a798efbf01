import { route } from "@/lib/http/route";
import { getSession, sessionQuery, sessionSchema } from "@/lib/observe/sessions/get-session";

export const GET = route({
  summary: "Read a session as one conversation, with its scores, cost and versions",
  access: "read",
  query: sessionQuery,
  isHeavy: true,
  answer: sessionSchema,
  handle: ({ db, id, query }) => getSession(db, id, query),
});
