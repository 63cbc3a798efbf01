import { agents } from "@/db";
import { findRow } from "@/db/find-row";
import { toAgent } from "@/lib/agents/get-agent";
import { markScoresDue } from "@/lib/agents/mark-scores-due";
import { addToScoreRollups } from "@/lib/observe/metrics/score-rollups";
import { countedScores } from "@/lib/observe/scores/scored-runs";
import type { ScoreChange } from "@/lib/observe/scores/score";
import { groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { showChecks } from "@/lib/release/rollouts/show-checks";

/** Brings all that derives from scores up to date, after their rows have been written. */
export async function absorbScores(write: WriteContext, changes: ScoreChange[]): Promise<void> {
  for (const [agentId, own] of groupBy(changes, ({ run }) => run.agentId)) {
    // A run that has moved may have been its agent's last.
    const row = await findRow(write.tx, agents, "id", agentId);
    if (!row) continue;
    await addToScoreRollups(write.tx, agentId, own);
    const counted = countedScores(toAgent(row).settings.scores);
    if (own.some((change) => counted.some(({ name }) => name === change.name)))
      await markScoresDue(write, agentId);
    await showChecks(
      write,
      agentId,
      own.map(({ run }) => run.id),
    );
  }
}
