import { getDiagnosedTrace } from "@/lib/diagnose/diagnosis/get-diagnosed-trace";
import { route } from "@/lib/http/route";
import { traceSchema } from "@/lib/observe/traces/trace";

export const GET = route({
  summary: "Get a trace with its steps, findings and scores",
  access: "read",
  answer: traceSchema,
  handle: ({ db, id }) => getDiagnosedTrace(db, id),
});
