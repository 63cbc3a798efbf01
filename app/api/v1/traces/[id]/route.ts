import { route } from "@/lib/http/route";
import { getTrace } from "@/lib/traces/get-trace";
import { traceSchema } from "@/lib/traces/trace";

export const GET = route({
  summary: "Get a trace with its steps and findings",
  access: "read",
  answer: traceSchema,
  handle: ({ db, id }) => getTrace(db, id),
});
