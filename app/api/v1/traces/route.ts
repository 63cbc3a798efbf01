import { z } from "zod";
import { pageOf } from "@/lib/platform/core/paging";
import { MAX_BATCH_BYTES, mediaType, readText } from "@/lib/http/body";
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
  answer: pageOf(traceSummarySchema),
  handle: ({ db, query }) => listTraces(db, query),
});

export const POST = route({
  summary: "Send traces",
  access: "send",
  scopedBy: "handler",
  rawBody: {
    "application/json": z.union([z.object({ traces: z.array(traceInput) }), z.array(traceInput), traceInput]),
    "application/x-ndjson": traceInput,
  },
  answer: ingestResultSchema,
  async handle({ request, context, caller }) {
    const text = await readText(request, MAX_BATCH_BYTES);
    const items = readBatch(text, /ndjson|jsonl/.test(mediaType(request)));
    const result = await ingestTraces(context, items, {
      isOperator: caller.role === "operator",
      bytes: text.length,
    });
    return refuseIfNoneValid(result, "Trace");
  },
});
