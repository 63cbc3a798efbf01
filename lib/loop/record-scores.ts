import { scores, type Reader } from "@/db";
import { scoresOfRuns, scoresOfSessions, waitingScores } from "@/lib/observe/scores/find-scores";
import type { NewScore, ScoreRow } from "@/lib/observe/scores/score";
import type { WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { countScores } from "./count-scores";
import { locateScores } from "./locate-scores";

/** The one way in which scores are stored. One whose run has not arrived waits for it. Gives those that were new. */
export async function recordScores(write: WriteContext, given: NewScore[]): Promise<ScoreRow[]> {
  if (given.length === 0) return [];
  const rows = given.map((score): ScoreRow => ({
    id: score.id ?? newId(),
    traceId: score.traceId ?? null,
    spanId: score.spanId ?? null,
    agentId: score.agentId ?? null,
    sessionId: score.traceId ? null : (score.sessionId ?? null),
    runId: null,
    name: score.name,
    value: score.value,
    source: score.source,
    rank: score.rank,
    isAudit: score.isAudit ?? false,
    actor: score.actor ?? write.actor,
    at: Math.min(score.at ?? write.now, write.now),
    comment: score.comment ?? null,
  }));
  const located = await locateScores(write.tx, rows);
  for (const [row, run] of located) Object.assign(row, { runId: run.id, agentId: run.agentId });
  await keepOrder(
    write.tx,
    rows.filter((_, index) => given[index]!.at === undefined),
  );
  const added = await write.tx.insertNew(scores, ["id"], rows);
  await countScores(
    write,
    added.flatMap((row) => located.get(row) ?? []),
    added,
  );
  return added;
}

/** Dates each score after its rivals, so that the later one wins within a batch and between servers' clocks. */
async function keepOrder(db: Reader, rows: ScoreRow[]): Promise<void> {
  const waiting = rows.filter((row) => !row.runId);
  const stored = [
    ...(await scoresOfRuns(db, [...new Set(rows.flatMap((row) => row.runId ?? []))])),
    ...(await waitingScores(
      db,
      waiting.flatMap((row) => row.traceId ?? []),
    )),
    ...(await scoresOfSessions(
      db,
      waiting.flatMap((row) => row.sessionId ?? []),
    )),
  ];
  const keyOf = (row: ScoreRow): string => `${row.runId ?? row.traceId ?? row.sessionId}\0${row.name}`;
  const latest = new Map(stored.sort((a, b) => a.at - b.at).map((row) => [keyOf(row), row.at]));
  for (const row of rows) {
    row.at = Math.max(row.at, (latest.get(keyOf(row)) ?? -Infinity) + 1);
    latest.set(keyOf(row), row.at);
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
      before === null
        ? { runId: run.id, name, value: after!, agentId: run.agentId, endedAt: run.endedAt }
        : [],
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
