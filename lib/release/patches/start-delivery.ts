import { eq } from "drizzle-orm";
import { patches } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import type { WriteContext } from "@/lib/platform/core/context";
import { appendEvent } from "@/lib/platform/events/append-event";
import { requireRepository } from "@/lib/release/integrations";
import { enqueueJob } from "@/lib/platform/jobs/jobs";
import type { PatchRow } from "./patch";

/** Approval of a patch to files. There is no rollout: the repository's own review takes over. */
export async function startDelivery(write: WriteContext, { id, agentId, title }: PatchRow): Promise<void> {
  const { name } = await requireRepository(write.tx, await getAgent(write.tx, agentId));
  await write.tx.update(patches).set({ status: "delivering" }).where(eq(patches.id, id));
  await enqueueJob(write, "pull_request", agentId, id);
  await appendEvent(write, "patch.approved", agentId, {
    summary: `Approved "${title}", for a draft pull request in ${name}.`,
    patchId: id,
    repository: name,
  });
}
