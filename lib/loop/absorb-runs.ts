import { agents } from "@/db";
import { findRows } from "@/db/find-row";
import { ensureAgents, forgetIfUnused } from "@/lib/agents/ensure-agent";
import { toAgent } from "@/lib/agents/get-agent";
import { markRevised } from "@/lib/diagnose/diagnosis/store-diagnoses";
import { addToRollups } from "@/lib/observe/metrics/add-to-rollups";
import type { RunChange } from "@/lib/observe/traces/run-change";
import { startedAfterSwitch } from "@/lib/observe/traces/runs-in-use";
import { groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { withdrawalOf } from "@/lib/release/rollouts/follow-rollback";
import { runningIn, type Release } from "@/lib/release/rollouts/release";
import { showRuns } from "@/lib/release/rollouts/update-release";
import { noticeDegradation, type GuardState } from "./notice-degradation";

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
  const rows = await ensureAgents(write, [...byAgent.keys()]);
  await addToRollups(tx, replaced, -1);
  await addToRollups(
    tx,
    changes.flatMap(({ after }) => after ?? []),
    1,
  );

  const releases = await showRuns(write, byAgent);
  const moved = [...releases.values()].filter(
    ({ agentId, stableVersion }) => stableVersion !== rows.get(agentId)!.stableVersion,
  );
  for (const [id, row] of await findRows(
    tx,
    agents,
    "id",
    moved.map(({ agentId }) => agentId),
  ))
    rows.set(id, row);

  for (const [agentId, own] of byAgent)
    if (own.every(({ after }) => !after)) await forgetIfUnused(write, agentId);
  await noticeDegradation(
    write,
    [...byAgent].map(([id, own]) => ({
      agent: toAgent(rows.get(id)!),
      changes: own,
      guard: guardOf(releases.get(id)),
    })),
  );
}

function guardOf(release: Release | undefined): GuardState {
  const rollout = release ? runningIn(release) : null;
  return {
    isRunning: rollout !== null,
    judges(run) {
      const withdrawal = release && withdrawalOf(release, run);
      return withdrawal
        ? !startedAfterSwitch(run, withdrawal.decidedAt)
        : run.configVersion === rollout?.version;
    },
  };
}
