import { diagnoseRuns } from "@/lib/diagnose/diagnosis/diagnose-runs";
import { groupBy } from "@/lib/platform/core/collections";
import type { Context } from "@/lib/platform/core/context";
import { showChecks } from "@/lib/release/rollouts/show-checks";
import { recallProblems } from "./erasure/forget-problems";
import { scrubDecisions } from "./erasure/scrub-decisions";

/** Diagnoses the next few runs, and shows each running rollout what was found. False means that there were none. */
export function diagnoseNext(context: Context): Promise<boolean> {
  return diagnoseRuns(context, async (write, diagnoses) => {
    for (const [agentId, own] of groupBy(diagnoses, (diagnosis) => diagnosis.agentId)) {
      const renames = await recallProblems(
        write.tx,
        agentId,
        own.flatMap(({ findings }) => findings),
      );
      if (renames.size > 0) await scrubDecisions(write.tx, agentId, { renames });
      await showChecks(
        write,
        agentId,
        own.map(({ traceId }) => traceId),
      );
    }
  });
}
