import type { ScoreChange } from "@/lib/observe/scores/score";
import { groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { showChecks } from "@/lib/release/rollouts/show-checks";

/** Brings all that derives from scores up to date, after their rows have been written. */
export async function absorbScores(write: WriteContext, changes: ScoreChange[]): Promise<void> {
  for (const [agentId, own] of groupBy(changes, ({ run }) => run.agentId)) {
    await showChecks(
      write,
      agentId,
      own.map(({ run }) => run.id),
    );
  }
}
