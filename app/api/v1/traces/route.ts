import { z } from "zod";
import { pageOf } from "@/lib/platform/core/paging";
import { mediaType, textOf } from "@/lib/http/body";
import { route } from "@/lib/http/route";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { ingestResultSchema, readBatch, refuseIfNoneValid } from "@/lib/intake/read-batch";
import { listTraces, traceQuery } from "@/lib/observe/traces/list-traces";
import { traceSummarySchema } from "@/lib/observe/traces/trace";
import { traceInput } from "@/lib/observe/traces/trace-input";

export const GET = route({
  summary: "List traces, without their steps",
  access: "read",
  query: traceQuery,
  isHeavy: true,
  answer: pageOf(traceSummarySchema),
  handle: ({ db, query }) => listTraces(db, query),
});

export const POST = route({
  summary: "Send traces",
  access: "send",
  scopedBy: "handler",
  isBulk: true,
  holdsRuns: true,
  rawBody: {
    "application/json": z.union([z.object({ traces: z.array(traceInput) }), z.array(traceInput), traceInput]),
    "application/x-ndjson": traceInput,
  },
  answer: ingestResultSchema,
  async handle({ request, bytes, context, caller }) {
    const text = textOf(request, bytes);
    const items = readBatch(text, /ndjson|jsonl/.test(mediaType(request)));
    const result = await ingestTraces(context, items, { isOperator: caller.role === "operator" });
    return refuseIfNoneValid(result, "Trace");
  },
});
