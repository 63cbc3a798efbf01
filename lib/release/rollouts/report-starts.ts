import { z } from "zod";
import { versionNumber } from "@/lib/agents/configs/config";
import { getAgentRow } from "@/lib/agents/get-agent";
import { traceInput } from "@/lib/observe/traces/trace-input";
import { transact, type Context } from "@/lib/platform/core/context";
import { clientId, orNumber } from "@/lib/platform/core/text";
import { DAY, timeInput } from "@/lib/platform/core/time";
import { runningRollout } from "@/lib/release/patches/find-patches";
import { contentSetting } from "@/lib/agents/stores-content";
import { findRedactor } from "@/lib/platform/redaction/stored-rules";
import { updateRelease } from "./update-release";

export const startsInput = z.object({
  runs: z
    .array(
      z.object({
        id: orNumber(clientId).describe("The id that its trace will have"),
        configVersion: versionNumber,
        startedAt: timeInput,
        ageMs: z.number().min(0).max(DAY).describe("How long it has been running"),
        sessionId: traceInput.shape.sessionId.transform((id) => id ?? null),
        task: traceInput.shape.task.transform((task) => task ?? null),
      }),
    )
    .max(1000),
});

/** Notices matter only to a running rollout, so they cost no write without one. */
export async function reportStarts(
  context: Context,
  agentId: string,
  { runs: sent }: z.output<typeof startsInput>,
): Promise<void> {
  await getAgentRow(context.db.read, agentId);
  if (!(await runningRollout(context.db.read, agentId))) return;
  const [redactor, keepsContent] = [
    await findRedactor(context.db.read),
    await contentSetting(context.db.read)(agentId),
  ];
  // As their traces will have them, so that they count for the same session and task.
  const runs = sent.map(({ sessionId, task, ...run }) => ({
    ...run,
    sessionId: redactor?.id(sessionId) ?? sessionId,
    task: keepsContent ? (redactor?.json(task) ?? task) : null,
  }));
  await transact(context, (write) => updateRelease(write, agentId, { type: "starts", runs }));
}
