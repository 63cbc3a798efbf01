import { diagnoseRuns } from "@/lib/diagnose/diagnosis/diagnose-runs";
import { groupBy } from "@/lib/platform/core/collections";
import type { Context } from "@/lib/platform/core/context";
import { showChecks } from "@/lib/release/rollouts/show-checks";
import { withWatchedRelease } from "@/lib/release/rollouts/update-release";
import { recallProblems } from "./erasure/forget-problems";
import { scrubDecisions } from "./erasure/scrub-decisions";

/** Diagnoses the next few runs, and shows each running rollout what was found. False means that it has caught up. */
export function diagnoseNext(context: Context): Promise<boolean> {
  return diagnoseRuns(context, async (write, diagnoses) => {
    const byAgent = groupBy(diagnoses, (diagnosis) => diagnosis.agentId);
    const [renamed, watched] = await Promise.all([
      recallProblems(write.tx, diagnoses),
      withWatchedRelease(write.tx, [...byAgent.keys()]),
    ]);
    for (const [agentId, renames] of renamed) await scrubDecisions(write.tx, agentId, { renames });
    for (const agentId of watched)
      await showChecks(
        write,
        agentId,
        byAgent.get(agentId)!.map(({ traceId }) => traceId),
      );
  });
}
