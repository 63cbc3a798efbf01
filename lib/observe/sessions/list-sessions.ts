import { isNotNull, sql } from "drizzle-orm";
import { z } from "zod";
import { traces, type Reader } from "@/db";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { pageQuery, type Page } from "@/lib/platform/core/paging";
import { clientId } from "@/lib/platform/core/text";
import { isoTime } from "@/lib/platform/core/time";
import { workerQuery } from "@/lib/platform/core/workers";
import { sessionSummarySchema, summarizeSession } from "./session";

const SLICES = 20;

export const sessionsQuery = pageQuery.extend({
  limit: z.coerce.number().int().min(1).max(100).default(25),
  agentId: clientId.optional(),
});

export const listedSessionSchema = sessionSummarySchema.extend({ lastRunAt: isoTime });
export type ListedSession = z.infer<typeof listedSessionSchema>;

/** The later run's agent is an expression, so that the planner goes by the index of sessions. */
const endsItsSession = sql`${traces.sessionId} is not null and (
  select 1 from ${traces} later
  where later.session_id = ${traces.sessionId} and later.agent_id || '' = ${traces.agentId}
    and (later.started_at, later.seq) > (${traces.startedAt}, ${traces.seq})
  order by later.started_at limit 1
) is null`;

/** The most recently active first. A page may be short where few runs are in sessions, and its cursor goes on. */
async function readSessions(db: Reader, query: z.output<typeof sessionsQuery>): Promise<Page<ListedSession>> {
  const [any] = await db
    .select({ id: traces.sessionId })
    .from(traces)
    .where(isNotNull(traces.sessionId))
    .orderBy(traces.sessionId)
    .limit(1);
  if (!any) return { items: [], nextCursor: null };
  const { items: lastRuns, nextCursor } = await listTraces(db, query, {
    also: endsItsSession,
    slices: SLICES,
  });
  const items: ListedSession[] = [];
  for (const { agentId, sessionId, startedAt } of lastRuns) {
    const summary = await summarizeSession(db, agentId, sessionId!);
    if (summary) items.push({ ...summary, lastRunAt: startedAt });
  }
  return { items, nextCursor };
}

export const listSessions = workerQuery("listSessions", readSessions);
