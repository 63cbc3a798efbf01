import { eq } from "drizzle-orm";
import { z } from "zod";
import { rollbacks } from "@/db";
import { getAgentRow } from "@/lib/agents/get-agent";
import { versionNumber } from "@/lib/agents/configs/config";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { cut, storable } from "@/lib/platform/core/text";
import { appendEvent } from "@/lib/platform/events/append-event";
import type { Run } from "@/lib/observe/traces/recent-runs";
import { restoredStreak, runsToConfirm } from "./confirmation";
import { isOpen, latestRollback, type RollbackRow } from "./rollback";

export const reportInput = z.object({
  version: versionNumber.describe("The stable version that the agent runs, or failed to reach"),
  candidateVersion: versionNumber.nullish(),
  error: z
    .string()
    .overwrite((text) => storable(cut(text, 2000)))
    .nullish()
    .describe("Why the agent could not restore `version`"),
});

/** Takes the agent's own word on what it runs. */
export function confirmByReport(
  context: Context,
  agentId: string,
  report: z.infer<typeof reportInput>,
): Promise<void> {
  return transact(context, async (write) => {
    await getAgentRow(write.tx, agentId);
    const rollback = await latestRollback(write.tx, { agentId });
    if (!rollback || rollback.status === "superseded" || report.version !== rollback.toVersion) return;

    if (report.error) {
      // One process may fail after another has confirmed, so a failure also overrides a confirmation.
      if (rollback.status !== "failed") await markFailed(write, rollback, report.error);
    } else if (isOpen(rollback) && report.candidateVersion !== rollback.fromVersion) {
      await markConfirmed(
        write,
        rollback,
        `The agent reports that it runs version ${rollback.toVersion} again.`,
      );
    }
  });
}

/** For agents that send no reports, their traces tell. */
export async function confirmByRuns(write: WriteContext, agentId: string, runs: Run[]): Promise<void> {
  const rollback = await latestRollback(write.tx, { agentId });
  if (rollback?.status !== "decided") return;
  const streak = restoredStreak(rollback, runs);
  await write.tx.update(rollbacks).set({ restoredRuns: streak }).where(eq(rollbacks.id, rollback.id));
  if (streak >= runsToConfirm(rollback.share)) {
    await markConfirmed(
      write,
      rollback,
      `The agent runs version ${rollback.toVersion} again: ${plural(streak, "run")} in a row named it.`,
    );
  }
}

async function markConfirmed(write: WriteContext, rollback: RollbackRow, summary: string): Promise<void> {
  await write.tx
    .update(rollbacks)
    .set({ status: "confirmed", confirmedAt: write.now, error: null })
    .where(eq(rollbacks.id, rollback.id));
  await appendEvent(write, "rollback.confirmed", rollback.agentId, { summary, ...about(rollback) });
}

async function markFailed(write: WriteContext, rollback: RollbackRow, error: string): Promise<void> {
  await write.tx
    .update(rollbacks)
    .set({ status: "failed", confirmedAt: null, error })
    .where(eq(rollbacks.id, rollback.id));
  await appendEvent(write, "rollback.failed", rollback.agentId, {
    summary: `The agent could not restore version ${rollback.toVersion}: ${error}`,
    error,
    ...about(rollback),
  });
}

function about({ id, patchId, toVersion }: RollbackRow): {
  rollbackId: string;
  patchId?: string;
  toVersion: number;
} {
  return { rollbackId: id, patchId: patchId ?? undefined, toVersion };
}
