import { eq, max } from "drizzle-orm";
import { patches, traces, type Reader } from "@/db";
import { addVersion } from "@/lib/agents/configs/add-version";
import { getAgent } from "@/lib/agents/get-agent";
import { recentRuns, type Run } from "@/lib/observe/traces/recent-runs";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import type { JsonObject } from "@/lib/platform/core/json";
import { appendEvent } from "@/lib/platform/events/append-event";
import { enqueueJob } from "@/lib/platform/jobs/jobs";
import { requireRepository } from "@/lib/release/integrations";
import { requireProposed } from "@/lib/release/patches/close-patch";
import { getPatch, getPatchRow } from "@/lib/release/patches/find-patches";
import { passGate } from "@/lib/release/patches/pass-gate";
import type { Patch, PatchRow } from "@/lib/release/patches/patch";
import { updateRelease } from "./update-release";

const EARLIER_RUNS = 1000;

export function approvePatch(
  context: Context,
  id: string,
  share: number,
  overrideReason?: string | null,
): Promise<Patch> {
  return transact(context, async (write) => {
    const patch = await getPatchRow(write.tx, id);
    requireProposed(patch);
    if (patch.baseVersion === null) {
      await startDelivery(write, patch);
    } else {
      await passGate(write, patch, overrideReason);
      await startRollout(write, patch, share);
    }
    return getPatch(write.tx, id);
  });
}

export async function startRollout(write: WriteContext, patch: PatchRow, share: number): Promise<void> {
  const { tx } = write;
  const { id: patchId, agentId, title } = patch;
  const [baseVersion, config] = [patch.baseVersion!, patch.config as JsonObject];
  const [last] = await tx.select({ seq: max(traces.seq) }).from(traces);
  await updateRelease(write, agentId, {
    ...{ type: "approve", patchId, title, share },
    settings: (await getAgent(tx, agentId)).settings.guard,
    version: await addVersion(write, { agentId, baseVersion, patchId, title, config }),
    afterSeq: last?.seq ?? 0,
    earlier: await earlierRuns(tx, agentId, baseVersion),
  });
}

async function earlierRuns(db: Reader, agentId: string, baseVersion: number): Promise<Run[]> {
  const runs = await recentRuns(db, agentId, { limit: EARLIER_RUNS });
  return runs.filter((run) => run.configVersion === baseVersion).reverse();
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
