import { z } from "zod";
import { versionNumber } from "@/lib/agents/configs/config";
import { transact, type Context } from "@/lib/platform/core/context";
import { cut, storable } from "@/lib/platform/core/text";
import { updateRelease } from "./update-release";

export const reportInput = z.object({
  version: versionNumber.describe("The stable version that the agent runs, or failed to reach"),
  candidateVersion: versionNumber.nullish(),
  error: z
    .string()
    .overwrite((text) => storable(cut(text, 2000)))
    .nullish()
    .describe("Why the agent could not restore `version`"),
});

export async function reportVersion(
  context: Context,
  agentId: string,
  report: z.infer<typeof reportInput>,
): Promise<void> {
  await transact(context, (write) => updateRelease(write, agentId, { type: "report", ...report }));
}
