import { and, eq, lt, lte } from "drizzle-orm";
import { judges, judgeUsage } from "@/db";
import { settledSeq } from "@/db/settled-seq";
import { findRow } from "@/db/find-row";
import { spendOf } from "@/lib/diagnose/judges/find-judges";
import { addSpend, JUDGE_SOURCE, scoreNameOf, type JudgeRow } from "@/lib/diagnose/judges/judge";
import { recordScores } from "@/lib/loop/record-scores";
import { RANK } from "@/lib/observe/scores/score";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { DAY, floorTo, MINUTE, SECOND } from "@/lib/platform/core/time";
import { getIntegration } from "@/lib/release/integrations";
import { judgeRuns, type JudgedRun } from "./judge-runs";
import { nextRuns, type Batch } from "./next-runs";

/** Longer than a model may take by default. After it, another server takes over from one that died. */
export const JUDGE_LEASE = 4 * MINUTE;
const [MIN_BACKOFF, MAX_BACKOFF] = [5 * SECOND, 10 * MINUTE];
const RUBRICS_AT_ONCE = 3;

let rubricsAtWork = 0;

/** Fails if the judge has changed since it was read, or another server has it. */
function claim(context: Context, judge: JudgeRow, until: number): Promise<boolean> {
  return transact(context, async ({ tx }) => {
    const claimed = await tx
      .update(judges)
      .set({ nextAttemptAt: until })
      .where(isStill(judge, judge.nextAttemptAt))
      .returning({ id: judges.id });
    return claimed.length > 0;
  });
}

function isStill({ id, revision, afterSeq }: JudgeRow, nextAttemptAt: number) {
  return and(
    eq(judges.id, id),
    eq(judges.enabled, true),
    eq(judges.revision, revision),
    eq(judges.afterSeq, afterSeq),
    eq(judges.nextAttemptAt, nextAttemptAt),
  );
}

async function addUsage({ tx, now }: WriteContext, judgeId: string, results: JudgedRun[]): Promise<void> {
  if (results.length === 0 || !(await findRow(tx, judges, "id", judgeId))) return;
  const spend = results.map((result) => result.spend).reduce(addSpend, await spendOf(tx, judgeId, now));
  await tx
    .insert(judgeUsage)
    .values({ judgeId, day: floorTo(now, DAY), ...spend })
    .onConflictDoUpdate({ target: [judgeUsage.judgeId, judgeUsage.day], set: spend });
}

/** Gives the judge as it now stands, or nothing if it was changed meanwhile, in which case only the spend is kept. */
async function finish(
  write: WriteContext,
  judge: JudgeRow,
  lease: number,
  batch: Batch,
  all: JudgedRun[],
): Promise<JudgeRow | undefined> {
  const asked = all.filter(({ askedModel }) => askedModel);
  const isDown = !asked.some(({ judgement }) => judgement) && (asked.length > 0 || judge.failures > 0);
  // While the model is down, the zeros that need no model would be the only scores, and look like a collapse.
  const results = all.map((result) =>
    isDown ? { ...result, judgement: null, spend: { ...result.spend, judged: 0, failed: 1 } } : result,
  );
  await addUsage(write, judge.id, results);

  const backsOff = isDown && asked.length > 0;
  const error = results.findLast((result) => result.error)?.error;
  const [after] = await write.tx
    .update(judges)
    .set({
      afterSeq: batch.afterSeq,
      nextAttemptAt: write.now + (backsOff ? Math.min(MIN_BACKOFF * 2 ** judge.failures, MAX_BACKOFF) : 0),
      failures: isDown ? judge.failures + Number(backsOff) : 0,
      lastError: error ?? (results.some(({ judgement }) => judgement) ? null : judge.lastError),
    })
    .where(isStill(judge, lease))
    .returning();
  if (!after) return undefined;

  const series = { name: scoreNameOf(judge), source: JUDGE_SOURCE, rank: RANK.machine };
  const given = results.flatMap(({ traceId, seq, judgement }) => {
    const id = `judge:${judge.id}:${judge.revision}:${seq}`;
    return judgement
      ? { ...series, id, traceId, value: Number(judgement.pass), comment: judgement.reasoning }
      : [];
  });
  if (given.length > 0) await recordScores(write, given);
  return after as JudgeRow;
}

/** Works through batches for about a second, so that judges take turns and a backlog holds up no shutdown. */
async function runJudge({ db, actor }: Context, first: JudgeRow, clock: () => number): Promise<void> {
  const context = () => ({ db, actor, now: clock() });
  const until = clock() + 0.9 * SECOND;
  for (let judge: JudgeRow | undefined = first; judge && judge.nextAttemptAt <= clock() && clock() < until;) {
    const current: JudgeRow = judge;
    const batch = await nextRuns(db.read, current, clock());
    if (!batch) return;
    const lease = clock() + JUDGE_LEASE + ((await getIntegration(db.read, "model"))?.timeoutMs ?? 0);
    if (!(await claim(context(), current, lease))) return;
    const results = await judgeRuns(db.read, current.definition, batch.runIds);
    judge = await transact(context(), (write) => finish(write, current, lease, batch, results));
  }
}

/** Scores the runs that have arrived. Models are asked outside any transaction. */
export async function judgeLiveRuns(context: Context, clock: () => number = Date.now): Promise<void> {
  const { db, now } = context;
  const due = (await db.read
    .select()
    .from(judges)
    .where(
      and(
        eq(judges.enabled, true),
        lte(judges.nextAttemptAt, now),
        lt(judges.afterSeq, await settledSeq(db.read)),
      ),
    )
    .orderBy(judges.nextAttemptAt)) as JudgeRow[];
  const rubrics = due.filter(({ definition }) => definition.kind === "rubric");

  async function workOnRubrics(): Promise<void> {
    if (rubricsAtWork >= RUBRICS_AT_ONCE) return;
    rubricsAtWork++;
    try {
      for (let judge; (judge = rubrics.shift());) await runJudge(context, judge, clock);
    } finally {
      rubricsAtWork--;
    }
  }
  async function workOnRules(): Promise<void> {
    for (const judge of due) if (judge.definition.kind !== "rubric") await runJudge(context, judge, clock);
  }

  const workers = [workOnRules(), ...Array.from({ length: RUBRICS_AT_ONCE }, workOnRubrics)];
  // All must have ended before a fault is passed on, since the database may be closed next.
  await Promise.allSettled(workers);
  await Promise.all(workers);
}
