import { route } from "@/lib/http/route";
import { incidentStreaks, streakQuery, streaksSchema } from "@/lib/diagnose/incidents/streaks";

export const GET = route({
  summary: "Get the days since the last incident, and the longest streak without one",
  access: "read",
  query: streakQuery,
  answer: streaksSchema,
  handle: ({ db, query, now }) => incidentStreaks(db, query, now),
});
