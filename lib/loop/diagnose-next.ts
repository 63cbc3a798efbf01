import { eq } from "drizzle-orm";
import { patches } from "@/db";
import { diagnoseRuns } from "@/lib/diagnose/diagnosis/diagnose-runs";
import { groupBy } from "@/lib/platform/core/collections";
import type { Context } from "@/lib/platform/core/context";
import { AIM } from "@/lib/release/guard/tally";
import { runningRollout } from "@/lib/release/patches/find-patches";
import type { PatchEvidence } from "@/lib/release/patches/patch";
import { updateRelease } from "@/lib/release/rollouts/update-release";

/** Diagnoses the next few runs, and shows each running rollout what was found. False means that there were none. */
export function diagnoseNext(context: Context): Promise<boolean> {
  return diagnoseRuns(context, async (write, diagnoses) => {
    for (const [agentId, own] of groupBy(diagnoses, (diagnosis) => diagnosis.agentId)) {
      const rollout = await runningRollout(write.tx, agentId);
      if (!rollout) continue;
      const [patch] = await write.tx
        .select({ evidence: patches.evidence })
        .from(patches)
        .where(eq(patches.id, rollout.patchId));
      const { aim } = patch!.evidence as PatchEvidence;
      if (!aim) continue;
      const runs = own.map(({ traceId, contribution }) => ({
        id: traceId,
        rates: { [AIM]: Number(aim.key in contribution.counts) },
      }));
      await updateRelease(write, agentId, { type: "checks", runs });
    }
  });
}
