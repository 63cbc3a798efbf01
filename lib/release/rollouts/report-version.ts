import { z } from "zod";
import { versionNumber } from "@/lib/agents/configs/config";
import { transact, type Context } from "@/lib/platform/core/context";
import { cut, storable } from "@/lib/platform/core/text";
import { findRedactor } from "@/lib/platform/redaction/stored-rules";
import { updateRelease } from "./update-release";

export const reportInput = z.object({
  version: versionNumber.describe("The stable version that the agent runs, or failed to reach"),
  candidateVersion: versionNumber.nullish(),
  error: z.string().overwrite(storable).nullish().describe("Why the agent could not restore `version`"),
});

export async function reportVersion(
  context: Context,
  agentId: string,
  report: z.infer<typeof reportInput>,
): Promise<void> {
  const redactor = await findRedactor(context.db.read);
  const error = report.error && cut(redactor?.text(report.error) ?? report.error, 2000);
  await transact(context, (write) => updateRelease(write, agentId, { type: "report", ...report, error }));
}
