import { eq } from "drizzle-orm";
import { runScores, scores } from "@/db";
import {
  scoresOfRuns,
  scoresOfSessions,
  scoresOfSpans,
  scoreValues,
  waitingScores,
  waitingScoresOfSteps,
} from "@/lib/observe/scores/find-scores";
import type { ScoreRow } from "@/lib/observe/scores/score";
import { isLive, type ChangedRun, type RunChange } from "@/lib/observe/traces/run-change";
import type { WriteContext } from "@/lib/platform/core/context";
import { contentSetting } from "@/lib/agents/stores-content";
import { absorbRuns } from "./absorb-runs";
import { absorbScores } from "./absorb-scores";
import { countScores } from "./count-scores";
import { locateScores, runsById } from "./locate-scores";

const OTLP_TRACE_ID = /^[\da-f]{32}/;

/** What every way in calls once it has written runs. */
export async function absorbChanges(write: WriteContext, changes: RunChange[]): Promise<void> {
  const [atStake] = await Promise.all([scoresAtStake(write, changes), absorbRuns(write, changes)]);
  await moveValues(write, changes);
  await placeScores(write, atStake);
}

/** More spans can give a run another agent, version or start, or make it part of another. Its values follow. */
async function moveValues(write: WriteContext, changes: RunChange[]): Promise<void> {
  const placeOf = (run: ChangedRun | null) =>
    run && `${run.configVersion} ${run.startedAt} ${isLive(run)} ${run.agentId}`;
  const moved = changes.filter(({ before, after }) => before && placeOf(before) !== placeOf(after));
  const values = await scoreValues(
    write.tx,
    moved.map(({ before }) => before!.id),
  );
  for (const { before, after } of moved) {
    const own = [...(values.get(before!.id) ?? [])];
    if (own.length === 0) continue;
    const isOwn = eq(runScores.runId, before!.id);
    if (after)
      await write.tx.update(runScores).set({ agentId: after.agentId, endedAt: after.endedAt }).where(isOwn);
    else await write.tx.delete(runScores).where(isOwn);
    await absorbScores(
      write,
      own.flatMap(([name, value]) => [
        { run: before!, name, before: value, after: null },
        ...(after ? [{ run: after, name, before: null, after: value }] : []),
      ]),
    );
  }
}

/** The scores that may now belong elsewhere: a run has come, a session has an earlier one, or spans regrouped. */
async function scoresAtStake({ tx }: WriteContext, changes: RunChange[]): Promise<ScoreRow[]> {
  const current = changes.flatMap(({ after }) => after ?? []);
  const ids = current.map(({ id }) => id);
  const rows = await Promise.all([
    scoresOfRuns(
      tx,
      changes.flatMap(({ before }) => before?.id ?? []),
    ),
    waitingScores(tx, ids),
    waitingScoresOfSteps(tx, ids),
    scoresOfSessions(
      tx,
      current.flatMap(({ sessionId }) => sessionId ?? []),
    ),
    scoresOfSpans(
      tx,
      ids.flatMap((id) => OTLP_TRACE_ID.exec(id)?.[0] ?? []),
    ),
  ]);
  return [...new Map(rows.flat().map((row) => [row.id, row])).values()];
}

async function placeScores(write: WriteContext, rows: ScoreRow[]): Promise<void> {
  const located = await locateScores(write.tx, rows);
  const storesContent = contentSetting(write.tx);
  const [touched, moved] = [[] as (string | null)[], [] as ScoreRow[]];
  for (const row of rows) {
    const { id: runId = null, agentId = row.agentId } = located.get(row) ?? {};
    if (runId === row.runId && agentId === row.agentId) continue;
    const comment = row.comment && agentId && !(await storesContent(agentId)) ? null : row.comment;
    await write.tx.update(scores).set({ runId, agentId, comment }).where(eq(scores.id, row.id));
    touched.push(row.runId, runId);
    moved.push({ ...row, runId, agentId, comment });
  }
  const runs = await runsById(
    write.tx,
    touched.filter((id) => id !== null),
  );
  if (runs.size > 0) await countScores(write, [...runs.values()], moved);
}
