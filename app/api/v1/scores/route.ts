import { z } from "zod";
import { mediaType, textOf } from "@/lib/http/body";
import { route } from "@/lib/http/route";
import { ingestScores } from "@/lib/intake/ingest-scores";
import { ingestResultSchema, readBatch, refuseIfNoneValid } from "@/lib/intake/read-batch";
import { listScores, scoreQuery } from "@/lib/observe/scores/list-scores";
import { scoreSchema } from "@/lib/observe/scores/score";
import { scoreInput } from "@/lib/observe/scores/score-input";
import { pageOf } from "@/lib/platform/core/paging";

export const GET = route({
  summary: "List scores, with those that wait for their run",
  access: "read",
  query: scoreQuery,
  answer: pageOf(scoreSchema),
  handle: ({ db, query }) => listScores(db, query),
});

export const POST = route({
  summary: "Score runs or sessions, up to 10,000 at a time",
  access: "send",
  scopedBy: "handler",
  isBulk: true,
  rawBody: {
    "application/json": z.union([z.object({ scores: z.array(scoreInput) }), z.array(scoreInput), scoreInput]),
    "application/x-ndjson": scoreInput,
  },
  answer: ingestResultSchema,
  async handle({ request, bytes, context, caller }) {
    const text = textOf(request, bytes);
    const items = readBatch(text, /ndjson|jsonl/.test(mediaType(request)), "scores");
    return refuseIfNoneValid(await ingestScores(context, items, caller.role === "operator"), "Score");
  },
});
