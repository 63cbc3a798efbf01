import { and, eq, inArray, isNull } from "drizzle-orm";
import { newId } from "@/lib/platform/core/ids";
import { runScores, scores, traces, type Reader, type Transaction } from "@/db";
import { scoresOfRuns, scoreValues } from "@/lib/observe/scores/find-scores";
import {
  countingScores,
  OUTCOME,
  type NewScore,
  type ScoreChange,
  type ScoreRow,
} from "@/lib/observe/scores/score";
import { getTraceRow } from "@/lib/observe/traces/get-trace";
import { CHANGED_RUN_COLUMNS } from "@/lib/observe/traces/recent-runs";
import type { ChangedRun, RunChange } from "@/lib/observe/traces/run-change";
import type { Outcome, StepInput } from "@/lib/observe/traces/trace-input";
import { failureClassOf } from "@/lib/observe/traces/trace-row";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { toIso } from "@/lib/platform/core/time";
import { absorbRuns } from "./absorb-runs";
import { absorbScores } from "./absorb-scores";

const IDS_AT_ONCE = 500;

/** The one way in which scores are stored. One whose run has not arrived waits for it. Gives those that were new. */
export async function recordScores(write: WriteContext, given: NewScore[]): Promise<ScoreRow[]> {
  const rows = given.map((score): ScoreRow => ({
    ...{
      id: score.id ?? newId(),
      name: score.name,
      value: score.value,
      source: score.source,
      rank: score.rank,
    },
    ...{ traceId: score.traceId ?? null, agentId: score.agentId ?? null, sessionId: score.sessionId ?? null },
    ...{ runId: null, isAudit: score.isAudit ?? false, comment: score.comment ?? null },
    ...{ at: score.at ?? write.now, actor: score.actor ?? write.actor },
  }));
  const runs = await findRuns(write.tx, rows);
  const added = await write.tx.insertNew(scores, ["id"], rows);
  await countScores(write, added, runs);
  return added;
}

/** Gives runs that have just been stored the scores that came before them. */
export async function attachWaitingScores(write: WriteContext, arrived: ChangedRun[]): Promise<void> {
  const { tx } = write;
  const isWaiting = isNull(scores.runId);
  if (
    arrived.length === 0 ||
    (await tx.select({ id: scores.id }).from(scores).where(isWaiting).limit(1)).length === 0
  )
    return;
  const waiting: ScoreRow[] = [];
  const sessionIds = [...new Set(arrived.flatMap((run) => run.sessionId ?? []))];
  for (const [column, ids] of [
    [scores.traceId, arrived.map((run) => run.id)],
    [scores.sessionId, sessionIds],
  ] as const) {
    for (const some of chunks(ids, IDS_AT_ONCE))
      waiting.push(
        ...(await tx
          .select()
          .from(scores)
          .where(and(isWaiting, inArray(column, some)))),
      );
  }
  const runs = await findRuns(tx, waiting);
  for (const { id, runId, agentId } of waiting)
    if (runId) await tx.update(scores).set({ runId, agentId }).where(eq(scores.id, id));
  await countScores(write, waiting, runs);
}

/** Sets each score's run and agent, where the run is there, and gives those runs. */
async function findRuns(db: Reader, rows: ScoreRow[]): Promise<Map<string, ChangedRun>> {
  const select = () => db.select(CHANGED_RUN_COLUMNS).from(traces);
  const runs = new Map<string, ChangedRun>();
  for (const some of chunks([...new Set(rows.flatMap((row) => row.traceId ?? []))], IDS_AT_ONCE))
    for (const run of await select().where(inArray(traces.id, some))) runs.set(run.id, run);

  for (const row of rows) {
    const [run] = row.traceId
      ? [runs.get(row.traceId)]
      : await select()
          .where(and(eq(traces.sessionId, row.sessionId!), eq(traces.agentId, row.agentId!)))
          .orderBy(traces.startedAt, traces.seq)
          .limit(1);
    if (!run) continue;
    runs.set(run.id, run);
    Object.assign(row, { runId: run.id, agentId: run.agentId });
  }
  return runs;
}

/** Works out again what counts for the runs of these scores, and passes on what has changed. */
async function countScores(
  write: WriteContext,
  added: ScoreRow[],
  runs: Map<string, ChangedRun>,
): Promise<void> {
  const { tx } = write;
  const runIds = [...new Set(added.flatMap((row) => row.runId ?? []))];
  const addedIds = new Set(added.map((row) => row.id));
  const values = await scoreValues(tx, runIds);
  const [changes, outcomes] = [[] as ScoreChange[], [] as ScoreRow[]];
  for (const [runId, own] of groupBy(await scoresOfRuns(tx, runIds), (row) => row.runId!)) {
    for (const score of countingScores(own).filter(({ id }) => addedIds.has(id))) {
      const { name, value } = score;
      const before = values.get(runId)?.get(name) ?? null;
      if (name === OUTCOME && score.traceId) outcomes.push(score);
      if (before === value && !score.isAudit) continue;
      if (before !== null)
        await tx
          .update(runScores)
          .set({ value })
          .where(and(eq(runScores.runId, runId), eq(runScores.name, name)));
      changes.push({ run: runs.get(runId)!, name, before, after: value });
    }
  }
  await tx.insertNew(
    runScores,
    ["runId", "name"],
    changes.flatMap(({ run, name, before, after }) =>
      before === null ? { runId: run.id, name, value: after! } : [],
    ),
  );
  await absorbScores(write, changes);
  if (outcomes.length > 0) await absorbRuns(write, await applyOutcomes(tx, outcomes));
}

/** A run that raised no error may still have failed its task. Its own word is kept beside the outcome. */
async function applyOutcomes(tx: Transaction, outcomes: ScoreRow[]): Promise<RunChange[]> {
  const changes: RunChange[] = [];
  for (const { runId, value, comment: reason, source, at, actor } of outcomes) {
    const before = await getTraceRow(tx, runId!);
    const success = value >= 0.5;
    const reportedSuccess = (before.outcome as Outcome | null)?.reportedSuccess ?? before.success;
    const revised = {
      success,
      failureClass: failureClassOf(success, {
        error: before.error,
        steps: before.steps as StepInput[] | null,
      }),
      outcome: {
        success,
        reason: reason ?? undefined,
        source: source ?? undefined,
        at: toIso(at),
        actor,
        reportedSuccess,
      },
    };
    await tx.update(traces).set(revised).where(eq(traces.id, before.id));
    changes.push({ before, after: { ...before, ...revised } });
  }
  return changes;
}
