import { eq, max } from "drizzle-orm";
import { patches, rollouts, traces, type Reader } from "@/db";
import { addVersion, publishConfig } from "@/lib/agents/configs/add-version";
import { getAgent } from "@/lib/agents/get-agent";
import { recentRuns, type Run } from "@/lib/observe/traces/recent-runs";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { formatPercent } from "@/lib/platform/core/format";
import { newId } from "@/lib/platform/core/ids";
import type { JsonObject } from "@/lib/platform/core/json";
import { HOUR } from "@/lib/platform/core/time";
import { appendEvent } from "@/lib/platform/events/append-event";
import { enqueueJob } from "@/lib/platform/jobs/jobs";
import { guardFor } from "@/lib/release/guard/guards";
import { requireRepository } from "@/lib/release/integrations";
import { requireProposed } from "@/lib/release/patches/close-patch";
import { getPatch, getPatchRow, runningRollout } from "@/lib/release/patches/find-patches";
import { passGate } from "@/lib/release/patches/pass-gate";
import type { Patch, PatchRow } from "@/lib/release/patches/patch";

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

/** A waiting patch's base is always stable, since moving the pointer makes the others stale. */
export async function startRollout(write: WriteContext, patch: PatchRow, share: number): Promise<void> {
  const { tx } = write;
  const { id: patchId, agentId, title } = patch;
  const [baseVersion, config] = [patch.baseVersion!, patch.config as JsonObject];
  if (await runningRollout(tx, agentId)) {
    throw new Refusal(
      "conflict",
      "Another patch is on trial for this agent. Wait for its verdict, or end it.",
    );
  }

  const plan = { share, settings: (await getAgent(tx, agentId)).settings.guard };
  const earlier = await earlierRuns(tx, agentId, baseVersion);
  const version = await addVersion(write, { agentId, baseVersion, patchId, title, config });
  const [last] = await tx.select({ seq: max(traces.seq) }).from(traces);
  const rolloutId = newId();
  await tx.insert(rollouts).values({
    ...{ id: rolloutId, patchId, agentId, version, baseVersion, share },
    startedAt: write.now,
    dueAt: write.now + Math.round(plan.settings.maxHours * HOUR),
    runningFor: agentId,
    afterSeq: last?.seq ?? 0,
    candidateRuns: 0,
    controlRuns: share === 1 ? earlier.length : 0,
    guardSettings: plan.settings,
    guardState: guardFor(plan).start(plan, earlier),
  });
  await tx.update(patches).set({ status: "verifying" }).where(eq(patches.id, patchId));
  await publishConfig(write, agentId);
  await appendEvent(write, "patch.approved", agentId, {
    summary: `Approved "${title}": version ${version} is on trial for ${formatPercent(share)} of runs.`,
    ...{ patchId, rolloutId, version, baseVersion, share },
    guard: plan.settings,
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
