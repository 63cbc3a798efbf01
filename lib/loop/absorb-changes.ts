import { eq } from "drizzle-orm";
import { runScores, scores } from "@/db";
import { scoreValues } from "@/lib/observe/scores/find-scores";
import { isLive, type ChangedRun, type RunChange } from "@/lib/observe/traces/run-change";
import type { WriteContext } from "@/lib/platform/core/context";
import { absorbRuns } from "./absorb-runs";
import { absorbScores } from "./absorb-scores";
import { attachWaitingScores } from "./record-scores";

/** What every way in calls once it has written runs. */
export async function absorbChanges(write: WriteContext, changes: RunChange[]): Promise<void> {
  await absorbRuns(write, changes);
  await moveScores(write, changes);
  await attachWaitingScores(
    write,
    changes.flatMap(({ before, after }) => (after && before?.sessionId !== after.sessionId ? after : [])),
  );
}

/** More spans can give a run another agent, version or start, or make it part of another. Its scores follow. */
async function moveScores(write: WriteContext, changes: RunChange[]): Promise<void> {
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
    await write.tx
      .update(scores)
      .set(after ? { agentId: after.agentId } : { runId: null })
      .where(eq(scores.runId, before!.id));
    if (!after) await write.tx.delete(runScores).where(eq(runScores.runId, before!.id));
    await absorbScores(
      write,
      own.flatMap(([name, value]) => [
        { run: before!, name, before: value, after: null },
        ...(after ? [{ run: after, name, before: null, after: value }] : []),
      ]),
    );
  }
}
