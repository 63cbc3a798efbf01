import { and, eq, sql } from "drizzle-orm";
import { z } from "zod";
import { scores, traces, type Reader } from "@/db";
import { firstByBytes } from "@/db/read-size";
import { scoresOfRuns } from "@/lib/observe/scores/find-scores";
import { shownScoreSchema, showScores } from "@/lib/observe/scores/shown-score";
import { entrySchema } from "@/lib/observe/traces/conversation";
import { NEWEST_FIRST, position } from "@/lib/observe/traces/list-traces";
import { readTurns } from "@/lib/observe/traces/read-run";
import { traceSummarySchema } from "@/lib/observe/traces/trace";
import { presentSteps, presentSummary } from "@/lib/observe/traces/trace-row";
import { loadRuns, SIZED } from "@/lib/observe/traces/whole-runs";
import { Refusal } from "@/lib/platform/core/errors";
import { decodeCursor, encodeCursor, pageQuery } from "@/lib/platform/core/paging";
import { clientId } from "@/lib/platform/core/text";
import { hasId } from "@/lib/platform/redaction/stored-rules";
import { inSession, OLDEST_FIRST, sessionSummarySchema, summarizeSession } from "./session";

const SESSION_SCORES = 200;

export const sessionQuery = pageQuery.extend({
  limit: z.coerce.number().int().min(1).max(50).default(25),
  agentId: clientId.optional().describe("By default, the agent that used this session id last"),
});

const turnSchema = traceSummarySchema
  .omit({ input: true, output: true, context: true })
  .extend({ entries: z.array(entrySchema), scores: z.array(shownScoreSchema) });

export const sessionSchema = sessionSummarySchema
  .extend({
    scores: z.array(shownScoreSchema).describe("Those given to the session as a whole"),
    turns: z
      .array(turnSchema)
      .describe("Its runs, oldest first, each with what it added to the conversation"),
    nextCursor: z.string().nullable(),
  })
  .meta({ id: "Session" });

export type Session = z.infer<typeof sessionSchema>;

/** The session that used this id last, under the id that it is stored with. */
async function findSession(
  db: Reader,
  id: string,
  agentId?: string,
): Promise<{ agentId?: string; id: string }> {
  const ofAgent = agentId === undefined ? undefined : sql`${traces.agentId} || '' = ${agentId}`;
  const [last] = await db
    .select({ agentId: traces.agentId, id: traces.sessionId })
    .from(traces)
    .where(and(await hasId(db, traces.sessionId, id), ofAgent))
    .orderBy(...NEWEST_FIRST)
    .limit(1);
  return { agentId: last?.agentId, id: last?.id ?? id };
}

export async function getSession(
  db: Reader,
  askedId: string,
  query: z.output<typeof sessionQuery>,
): Promise<Session> {
  const { agentId, id } = await findSession(db, askedId, query.agentId);
  const summary = agentId && (await summarizeSession(db, agentId, id));
  if (!summary) throw new Refusal("not_found", `There is no session with the id "${id}".`);

  // The last run of the page before is read too, so that the history in it is not shown again.
  const after = decodeCursor(position, query.cursor);
  const found = await db
    .select({ ...SIZED, seq: traces.seq, startedAt: traces.startedAt })
    .from(traces)
    .where(
      and(
        inSession(agentId, id),
        after && sql`(${traces.startedAt}, ${traces.seq}) >= (${after[0]}, ${after[1]})`,
      ),
    )
    .orderBy(...OLDEST_FIRST)
    .limit(query.limit + 2);
  const seen = Number(after !== undefined && found[0]?.seq === after[1]);
  const shown = firstByBytes(found.slice(seen, seen + query.limit));
  const rows = await loadRuns(db, [...found.slice(0, seen), ...shown]);
  const added = readTurns(rows.map((row) => ({ ...row, steps: presentSteps(row) })));
  const runScores = await scoresOfRuns(
    db,
    rows.map((row) => row.id),
  );
  const ownScores = await db
    .select()
    .from(scores)
    .where(and(eq(scores.sessionId, id), sql`${scores.agentId} || '' = ${agentId}`))
    .limit(SESSION_SCORES);

  const last = shown.at(-1)!;
  return {
    ...summary,
    scores: showScores(ownScores).filter((score) => score.ofSession),
    turns: rows.slice(seen).map((row, index) => {
      const { input, output, context, ...run } = presentSummary(row);
      const all = showScores(runScores.filter((score) => score.runId === row.id));
      return { ...run, entries: added[seen + index]!, scores: all.filter((score) => !score.ofSession) };
    }),
    nextCursor: found.length > seen + shown.length ? encodeCursor([last.startedAt, last.seq]) : null,
  };
}
