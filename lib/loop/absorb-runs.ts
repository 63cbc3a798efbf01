import { agents } from "@/db";
import { findRows } from "@/db/find-row";
import { ensureAgents, forgetIfUnused } from "@/lib/agents/ensure-agent";
import { getAgent, toAgent, type Agent } from "@/lib/agents/get-agent";
import { markRevised } from "@/lib/diagnose/diagnosis/store-diagnoses";
import { addToRollups } from "@/lib/observe/metrics/add-to-rollups";
import type { RunChange } from "@/lib/observe/traces/run-change";
import { startedAfterSwitch } from "@/lib/observe/traces/runs-in-use";
import { groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { withdrawalOf } from "@/lib/release/rollouts/follow-rollback";
import { runningIn, type Release } from "@/lib/release/rollouts/release";
import { updateRelease, withWatchedRelease } from "@/lib/release/rollouts/update-release";
import { noticeDegradation } from "./notice-degradation";

/** Brings all that derives from runs up to date, after their rows have been written. */
export async function absorbRuns(write: WriteContext, changes: RunChange[]): Promise<void> {
  if (changes.length === 0) return;
  const { tx } = write;
  const replaced = changes.flatMap(({ before }) => before ?? []);
  await markRevised(
    tx,
    replaced.map(({ id }) => id),
  );
  const perAgent = changes.flatMap(({ before, after }): RunChange[] =>
    before && after && before.agentId !== after.agentId
      ? [
          { before, after: null },
          { before: null, after },
        ]
      : [{ before, after }],
  );
  const byAgent = groupBy(perAgent, ({ before, after }) => (after ?? before)!.agentId);
  const agentIds = [...byAgent.keys()];
  await ensureAgents(write, agentIds);
  await addToRollups(tx, replaced, -1);
  await addToRollups(
    tx,
    changes.flatMap(({ after }) => after ?? []),
    1,
  );

  const watched = await withWatchedRelease(tx, agentIds);
  const unwatched = await findRows(
    tx,
    agents,
    "id",
    agentIds.filter((id) => !watched.has(id)),
  );
  for (const [agentId, own] of byAgent) {
    const row = unwatched.get(agentId);
    const release = row ? null : await updateRelease(write, agentId, { type: "runs", changes: own });
    if (own.every(({ after }) => !after)) await forgetIfUnused(write, agentId);
    // A verdict may have moved the agent's stable version.
    else await notice(write, row ? toAgent(row) : await getAgent(tx, agentId), own, release);
  }
}

function notice(
  write: WriteContext,
  agent: Agent,
  changes: RunChange[],
  release: Release | null,
): Promise<void> {
  const rollout = release && runningIn(release);
  return noticeDegradation(write, agent, changes, {
    isRunning: rollout !== null,
    judges(run) {
      const withdrawal = release && withdrawalOf(release, run);
      return withdrawal
        ? !startedAfterSwitch(run, withdrawal.decidedAt)
        : run.configVersion === rollout?.version;
    },
  });
}
