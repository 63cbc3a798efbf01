import { ensureAgent, forgetIfUnused } from "@/lib/agents/ensure-agent";
import { getAgent } from "@/lib/agents/get-agent";
import { markRevised } from "@/lib/diagnose/diagnosis/store-diagnoses";
import { addToRollups } from "@/lib/observe/metrics/add-to-rollups";
import type { RunChange } from "@/lib/observe/traces/run-change";
import { startedAfterSwitch } from "@/lib/observe/traces/runs-in-use";
import { groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { withdrawalOf } from "@/lib/release/rollouts/follow-rollback";
import { runningIn } from "@/lib/release/rollouts/release";
import { updateRelease } from "@/lib/release/rollouts/update-release";
import { noticeDegradation } from "./notice-degradation";

/** Brings all that derives from runs up to date, after their rows have been written. */
export async function absorbRuns(write: WriteContext, changes: RunChange[]): Promise<void> {
  await markRevised(
    write.tx,
    changes.flatMap(({ before }) => (before ? before.id : [])),
  );
  const perAgent = changes.flatMap(({ before, after }): RunChange[] =>
    before && after && before.agentId !== after.agentId
      ? [
          { before, after: null },
          { before: null, after },
        ]
      : [{ before, after }],
  );
  for (const [agentId, own] of groupBy(perAgent, ({ before, after }) => (after ?? before)!.agentId)) {
    await absorb(write, agentId, own);
  }
}

async function absorb(write: WriteContext, agentId: string, changes: RunChange[]): Promise<void> {
  const { tx } = write;
  const current = changes.flatMap(({ after }) => after ?? []);
  await ensureAgent(write, agentId);
  await addToRollups(
    tx,
    agentId,
    changes.flatMap(({ before }) => before ?? []),
    -1,
  );
  await addToRollups(tx, agentId, current, 1);

  const release = await updateRelease(write, agentId, { type: "runs", changes });
  if (current.length === 0) return forgetIfUnused(write, agentId);

  const rollout = runningIn(release);
  await noticeDegradation(write, await getAgent(tx, agentId), changes, {
    isRunning: rollout !== null,
    judges(run) {
      const withdrawal = withdrawalOf(release, run);
      return withdrawal
        ? !startedAfterSwitch(run, withdrawal.decidedAt)
        : run.configVersion === rollout?.version;
    },
  });
}
