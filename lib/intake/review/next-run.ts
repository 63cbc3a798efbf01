import { randomInt } from "node:crypto";
import { and, desc, eq, inArray, sql, type SQL } from "drizzle-orm";
import { z } from "zod";
import { runScores, scores, traces, type Reader } from "@/db";
import { getVersion } from "@/lib/agents/configs/versions";
import { getAgent } from "@/lib/agents/get-agent";
import { JUDGE_SOURCE } from "@/lib/diagnose/judges/judge";
import { entrySchema } from "@/lib/observe/traces/conversation";
import { readRun } from "@/lib/observe/traces/read-run";
import { endedWithin, LATEST_FIRST } from "@/lib/observe/traces/recent-runs";
import { presentSteps, presentSummary } from "@/lib/observe/traces/trace-row";
import type { RolloutRow } from "@/lib/release/rollouts/rollout";
import { earlierRuns } from "@/lib/release/rollouts/stored-runs";
import { readBlind } from "./blind";
import { drawAudit, drawRecent, type Drawable, type Random } from "./draw";
import {
  DRAWN_COLUMNS,
  findReview,
  hasEnded,
  labelledRuns,
  POOL,
  progressSchema,
  ticketedRun,
  type Review,
  type Subject,
} from "./review";
import { seqOf, ticketFor, ticketInput } from "./ticket";

const RECENT_RUNS = 1000;

const tickets = z
  .string()
  .transform((text) => text.split(","))
  .pipe(z.array(ticketInput).max(200));

export const drawQuery = z.object({
  open: tickets
    .optional()
    .describe("Tickets, with commas between, of runs that are drawn and not yet labelled"),
  skipped: tickets.optional().describe("Likewise, of runs not to draw again"),
  ticket: ticketInput.optional().describe("Gives this run again, unless it has been labelled"),
});

const drawnRunSchema = z.object({
  ticket: z.string(),
  traceId: z.string().nullable().describe("Null in a rollout, where it could tell the arm"),
  entries: z.array(entrySchema),
});

export const drawSchema = progressSchema.extend({
  run: drawnRunSchema.nullable().describe("Null when there is none to label at present"),
});

export type DrawnRun = z.infer<typeof drawnRunSchema>;
export type Draw = z.infer<typeof drawSchema>;

function selectRuns(db: Reader, checked: SQL) {
  return db.select({ ...DRAWN_COLUMNS, checkedScores: sql`(${checked})`.mapWith(Number) }).from(traces);
}

function latestRuns(db: Reader, checked: SQL, where: SQL | undefined, limit: number): Promise<Drawable[]> {
  return selectRuns(db, checked)
    .where(where)
    .orderBy(...LATEST_FIRST)
    .limit(limit);
}

function recentPool(db: Reader, agentId: string): Promise<Drawable[]> {
  const judged = sql`select count(*) from ${scores} where ${and(eq(scores.runId, traces.id), eq(scores.source, JUDGE_SOURCE))}`;
  return latestRuns(db, judged, endedWithin(agentId, {}), RECENT_RUNS);
}

async function rolloutPool(db: Reader, rollout: RolloutRow): Promise<Drawable[]> {
  const { agentId, version, baseVersion, startedAt, afterSeq, share } = rollout;
  const { settings } = await getAgent(db, agentId);
  const audited = Object.keys(settings.scores).filter((name) => settings.scores[name]!.audited);
  const checked = sql`select count(*) from ${runScores} where ${and(eq(runScores.runId, traces.id), inArray(runScores.name, audited))}`;
  // The guard does not count imported runs.
  const isLive = eq(traces.imported, false);
  const sinceStart = endedWithin(agentId, { from: startedAt });
  const since = await latestRuns(db, checked, and(sinceStart, isLive), POOL);
  // A judge that has reached its daily cap may have scored none of the latest runs.
  for (const name of since.length === POOL ? audited : []) {
    const scored = db
      .select({ id: scores.runId })
      .from(scores)
      .where(and(eq(scores.agentId, agentId), eq(scores.name, name)))
      .orderBy(desc(scores.at))
      .limit(POOL);
    since.push(...(await selectRuns(db, checked).where(and(inArray(traces.id, scored), isLive))));
  }
  const own = [...new Map(since.map((run) => [run.seq, run])).values()].filter((run) => run.seq > afterSeq);
  if (share < 1) return own;

  const earlier = await earlierRuns(db, agentId, baseVersion, startedAt + 1);
  const seqs = earlier.map((run) => run.seq!).filter((seq) => seq <= afterSeq);
  const control = await selectRuns(db, checked).where(inArray(traces.seq, seqs));
  return [...own.filter((run) => run.configVersion === version), ...control];
}

async function present(db: Reader, review: Review, ticket: string): Promise<DrawnRun | null> {
  const row = await ticketedRun(db, review, ticket);
  if (!row) return null;
  const trace = { ...presentSummary(row), steps: presentSteps(row) };
  const { agentId, rollout } = review;
  if (!rollout) return { ticket, traceId: row.id, entries: readRun(trace) };
  const base = await getVersion(db, agentId, rollout.baseVersion);
  const candidate = await getVersion(db, agentId, rollout.version);
  return { ticket, traceId: null, entries: readBlind(trace, [base.config, candidate.config]) };
}

/** Draws a run to label. It stores nothing, so the caller says which runs it already holds. */
export async function nextRun(
  db: Reader,
  subject: Subject,
  query: z.output<typeof drawQuery>,
  random: Random = randomInt,
): Promise<Draw> {
  const review = await findReview(db, subject);
  const { agentId, rollout, scope } = review;
  const labelled = await labelledRuns(db, review);
  const progress = { labelled: labelled.length, hasEnded: hasEnded(review) };
  if (progress.hasEnded) return { ...progress, run: null };

  const seqsOf = (some: string[] = []) => new Set(some.map((ticket) => seqOf(scope, ticket)));
  const [held, skipped, done] = [
    seqsOf(query.open),
    seqsOf(query.skipped),
    new Set(labelled.map((run) => run.seq)),
  ];
  const again =
    query.ticket && !done.has(seqOf(scope, query.ticket)) && (await present(db, review, query.ticket));
  if (again) return { ...progress, run: again };

  const pool = await (rollout ? rolloutPool(db, rollout) : recentPool(db, agentId));
  const unlabelled = pool.filter(({ seq }) => !done.has(seq));
  const open = unlabelled.filter(({ seq }) => !held.has(seq) && !skipped.has(seq));
  const taken = [...labelled, ...unlabelled.filter(({ seq }) => held.has(seq))];
  const drawn = rollout
    ? drawAudit([rollout.baseVersion, rollout.version], open, taken, random)
    : drawRecent(open, random);
  return { ...progress, run: drawn ? await present(db, review, ticketFor(scope, drawn.seq)) : null };
}
