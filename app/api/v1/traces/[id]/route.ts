import { getDiagnosedTrace } from "@/lib/diagnose/diagnosis/get-diagnosed-trace";
import { route } from "@/lib/http/route";
import { eraseTrace, erasureSchema } from "@/lib/loop/erasure/erase";
import { traceSchema } from "@/lib/observe/traces/trace";
import { senderOf, senderSchema } from "@/lib/observe/traces/sender";

export const GET = route({
  summary: "Get a trace with its steps, findings and scores",
  access: "read",
  isHeavy: true,
  answer: traceSchema.extend({ sentBy: senderSchema.nullable() }),
  handle: async ({ db, id }) => ({ ...(await getDiagnosedTrace(db, id)), sentBy: await senderOf(db, id) }),
});

export const DELETE = route({
  summary: "Delete a trace, and all text taken from it",
  access: "operate",
  scopedBy: "trace",
  isHeavy: true,
  answer: erasureSchema,
  handle: ({ context, id }) => eraseTrace(context, id),
});
