import { agents, type Transaction } from "@/db";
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
  const perAgent = changes.flatMap(({ before, after }): RunChange[] =>
    before && after && before.agentId !== after.agentId
      ? [
          { before, after: null },
          { before: null, after },
        ]
      : [{ before, after }],
  );
  const byAgent = groupBy(perAgent, ({ before, after }) => (after ?? before)!.agentId);
  // These share their round trips. So an agent whose version a verdict has moved is read again.
  const [rows, releases] = await Promise.all([
    ensureAgents(write, [...byAgent.keys()]),
    showRuns(write, byAgent),
    moveRollups(tx, changes),
    markRevised(
      tx,
      changes.flatMap(({ before }) => before?.id ?? []),
    ),
  ]);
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

async function moveRollups(tx: Transaction, changes: RunChange[]): Promise<void> {
  const runsOf = (side: keyof RunChange) => changes.flatMap((change) => change[side] ?? []);
  await addToRollups(tx, runsOf("before"), -1);
  await addToRollups(tx, runsOf("after"), 1);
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
