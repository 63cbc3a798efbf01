import { z } from "zod";
import { pageOf } from "@/lib/platform/core/paging";
import { addFeedback } from "@/lib/intake/add-feedback";
import { feedbackInput, feedbackSchema } from "@/lib/observe/feedback/feedback";
import { feedbackQuery, listFeedback } from "@/lib/observe/feedback/list-feedback";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "List feedback",
  access: "read",
  query: feedbackQuery,
  answer: pageOf(feedbackSchema),
  handle: ({ db, query }) => listFeedback(db, query),
});

export const POST = route({
  summary: "Give feedback on a run or an agent",
  access: "send",
  scopedBy: "handler",
  body: feedbackInput,
  answer: z.object({ id: z.string(), duplicate: z.boolean() }),
  handle: ({ context, caller, body }) => addFeedback(context, caller.role === "operator", body),
});
