import { eq, max } from "drizzle-orm";
import { patches, traces } from "@/db";
import { addVersion } from "@/lib/agents/configs/add-version";
import { getAgent } from "@/lib/agents/get-agent";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import type { JsonObject } from "@/lib/platform/core/json";
import { appendEvent } from "@/lib/platform/events/append-event";
import { enqueueJob } from "@/lib/platform/jobs/jobs";
import { requireRepository } from "@/lib/release/integrations";
import { requireProposed } from "@/lib/release/patches/close-patch";
import { getPatch, getPatchRow } from "@/lib/release/patches/find-patches";
import { passGate } from "@/lib/release/patches/pass-gate";
import type { Patch, PatchEvidence, PatchRow } from "@/lib/release/patches/patch";
import { requireSecondPerson } from "@/lib/release/patches/second-person";
import { showChecks } from "./show-checks";
import { earlierRuns } from "./stored-runs";
import { updateRelease } from "./update-release";

export async function approvePatch(
  context: Context,
  id: string,
  share: number,
  { prove, overrideReason }: { prove?: boolean | null; overrideReason?: string | null } = {},
): Promise<Patch> {
  await transact(context, async (write) => {
    const patch = await getPatchRow(write.tx, id);
    requireProposed(patch);
    await requireSecondPerson(write, id);
    if (patch.baseVersion === null) {
      await startDelivery(write, patch);
    } else {
      await passGate(write, patch, overrideReason);
      await startRollout(write, patch, share, prove);
    }
  });
  return getPatch(context.db.read, id);
}

export async function startRollout(
  write: WriteContext,
  patch: PatchRow,
  share: number,
  prove?: boolean | null,
): Promise<void> {
  const { tx } = write;
  const { id: patchId, agentId, title } = patch;
  const [baseVersion, config] = [patch.baseVersion!, patch.config as JsonObject];
  const {
    settings: { guard: settings, scores },
    learns,
  } = await getAgent(tx, agentId);
  const aim = (patch.evidence as PatchEvidence).aim?.title ?? null;
  const earlier = await earlierRuns(tx, agentId, baseVersion);
  const [last] = await tx.select({ seq: max(traces.seq) }).from(traces);
  await updateRelease(write, agentId, {
    ...{ type: "approve", patchId, title, share, settings, aim, scores, earlier },
    prove: settings.mode === "evidence" && (settings.requireBetter || (prove ?? aim !== null)),
    learnsMargin: learns.successMargin,
    version: await addVersion(write, { agentId, baseVersion, patchId, title, config }),
    afterSeq: last?.seq ?? 0,
  });
  if (share === 1)
    await showChecks(
      write,
      agentId,
      earlier.map((run) => run.id),
    );
}

/** Approval of a patch to files. There is no rollout: the repository's own review takes over. */
async function startDelivery(write: WriteContext, { id, agentId, title }: PatchRow): Promise<void> {
  const { name } = await requireRepository(write.tx, await getAgent(write.tx, agentId));
  await write.tx.update(patches).set({ status: "delivering" }).where(eq(patches.id, id));
  await enqueueJob(write, "pull_request", agentId, id);
  await appendEvent(write, "patch.approved", agentId, {
    summary: `Approved "${title}", for a draft pull request in ${name}.`,
    patchId: id,
    repository: name,
  });
}
