import { and, eq, gt, gte, lte, not, notExists, sql } from "drizzle-orm";
import { scores, traces, type Reader } from "@/db";
import { firstByBytes } from "@/db/read-size";
import { settledSeq } from "@/db/settled-seq";
import { spendOf } from "@/lib/diagnose/judges/find-judges";
import { JUDGE_SOURCE, scoreNameOf, type JudgeRow } from "@/lib/diagnose/judges/judge";
import { allowance, isSampled } from "@/lib/diagnose/judges/sampling";
import { isTraced, SPAN_DELAY } from "@/lib/observe/traces/run-change";
import { SIZED } from "@/lib/observe/traces/whole-runs";
import { MINUTE } from "@/lib/platform/core/time";
import { runningRollout } from "@/lib/release/patches/find-patches";

/** Older runs are passed over, which bounds the backlog. By their end, so that a slow arm loses no more of them. */
const MAX_AGE = 30 * MINUTE;
/** Of all agents' traces, and of this agent's, in one look. */
const [WINDOW, ROWS] = [20_000, 500];
const [CALLS_AT_ONCE, RULE_RUNS_AT_ONCE] = [4, 100];
/** Looking again at fewer traces than this costs less than a write. */
const WORTH_SAVING = 200;

export interface Batch {
  runIds: string[];
  /** The judge's place once these are done. */
  afterSeq: number;
}

async function hasSpans(db: Reader, id: string): Promise<boolean> {
  const rows = await db.select({ context: traces.context }).from(traces).where(eq(traces.id, id));
  return rows.some(isTraced);
}

/** The runs that a judge takes next, in order of arrival. Null if there is nothing to do. */
export async function nextRuns(db: Reader, judge: JudgeRow, now: number): Promise<Batch | null> {
  const [latest, rollout] = [await settledSeq(db), await runningRollout(db, judge.agentId)];
  const from = Math.max(judge.afterSeq, rollout?.afterSeq ?? 0);
  const batch = (runIds: string[], afterSeq: number) =>
    runIds.length > 0 || afterSeq >= judge.afterSeq + WORTH_SAVING ? { runIds, afterSeq } : null;

  let room = RULE_RUNS_AT_ONCE;
  if (judge.definition.kind === "rubric") {
    const { judged, failed } = await spendOf(db, judge.id, now);
    room = Math.min(CALLS_AT_ONCE, allowance(judge.dailyCap, now, rollout !== null) - judged - failed);
    if (room <= 0) return batch([], latest);
  }

  const to = Math.min(latest, from + WINDOW);
  const isScored = and(
    eq(scores.runId, traces.id),
    eq(scores.name, scoreNameOf(judge)),
    eq(scores.source, JUDGE_SOURCE),
  );
  const runs = await db
    .select({
      seq: traces.seq,
      ...SIZED,
      sessionId: traces.sessionId,
      incomplete: traces.incomplete,
      endedAt: traces.endedAt,
    })
    .from(traces)
    .where(
      and(
        gt(traces.seq, from),
        lte(traces.seq, to),
        // Keeps the planner to the range of `seq`, since the agent's indexes would read far more.
        eq(sql`${traces.agentId} || ''`, judge.agentId),
        gte(traces.endedAt, now - MAX_AGE),
        not(traces.imported),
        notExists(db.select({ id: scores.id }).from(scores).where(isScored)),
      ),
    )
    .orderBy(traces.seq)
    .limit(ROWS);

  const sampled = runs.filter((run) => isSampled(run, rollout ? 1 : judge.sampleRate));
  // A rubric's runs are held together while its model answers. A rule takes one at a time.
  if (judge.definition.kind === "rubric")
    room = Math.min(room, firstByBytes(sampled.filter((run) => run.incomplete !== "waiting")).length || 1);
  const taken: typeof sampled = [];
  for (const run of sampled) {
    if (taken.length === room) break;
    const mayLackSteps = run.endedAt > now - SPAN_DELAY && (await hasSpans(db, run.id));
    // Those after it are as young, so there is no use in reading on.
    if (mayLackSteps) break;
    if (run.incomplete !== "waiting") taken.push(run);
  }
  // Its place stays before a run that waits for its last spans, or slow runs would go unjudged.
  const firstLeft = sampled.find((run) => !taken.includes(run));
  const seen = runs.length === ROWS ? runs.at(-1)!.seq : to;
  return batch(
    taken.map(({ id }) => id),
    firstLeft ? firstLeft.seq - 1 : seen,
  );
}
