import { and, desc, eq, gte, sql } from "drizzle-orm";
import { z } from "zod";
import { feedback, type Reader } from "@/db";
import { decodeCursor, pageQuery, toPage, type Page } from "@/lib/platform/core/paging";
import { clientId } from "@/lib/platform/core/text";
import { DAY, timeInput } from "@/lib/platform/core/time";
import { presentFeedback, type Feedback } from "./feedback";
import { summarizeFeedback, type FeedbackSummary } from "./summarize";

export const feedbackQuery = pageQuery.extend({
  agentId: clientId.optional(),
  traceId: clientId.optional(),
  from: timeInput.optional(),
});

export async function listFeedback(
  db: Reader,
  { agentId, traceId, from, limit, cursor }: z.output<typeof feedbackQuery>,
): Promise<Page<Feedback>> {
  const before = decodeCursor(z.tuple([z.int(), z.string()]), cursor);
  const rows = await db
    .select()
    .from(feedback)
    .where(
      and(
        agentId === undefined ? undefined : eq(feedback.agentId, agentId),
        traceId === undefined ? undefined : eq(feedback.traceId, traceId),
        from === undefined ? undefined : gte(feedback.at, from),
        before && sql`(${feedback.at}, ${feedback.id}) < (${before[0]}, ${before[1]})`,
      ),
    )
    .orderBy(desc(feedback.at), desc(feedback.id))
    .limit(limit + 1);
  return toPage(rows, limit, (row) => [row.at, row.id], presentFeedback);
}

/** Feedback is scarce, so it is read from the last 90 days whatever range a page shows. */
export async function recentFeedback(db: Reader, agentId: string, now: number): Promise<Feedback[]> {
  return (await listFeedback(db, { agentId, from: now - 90 * DAY, limit: 1000 })).items;
}

export async function feedbackSummary(db: Reader, agentId: string, now: number): Promise<FeedbackSummary> {
  return summarizeFeedback(await recentFeedback(db, agentId, now));
}
