import { z } from "zod";
import { versionNumber } from "@/lib/agents/configs/config";
import { coalesce } from "@/lib/platform/core/coalesce";
import { transact, type Context } from "@/lib/platform/core/context";
import { stringifyJson } from "@/lib/platform/core/json";
import { cut, storable } from "@/lib/platform/core/text";
import { findRedactor } from "@/lib/platform/redaction/stored-rules";
import { updateRelease } from "./update-release";

export const reportInput = z.object({
  version: versionNumber.describe("The stable version that the agent runs, or failed to reach"),
  candidateVersion: versionNumber.nullish(),
  error: z.string().overwrite(storable).nullish().describe("Why the agent could not restore `version`"),
});

interface Report extends z.infer<typeof reportInput> {
  context: Context;
  agentId: string;
}

const keyOf = ({ agentId, version, candidateVersion, error }: Report): string =>
  stringifyJson([agentId, version, candidateVersion, error]);

async function store({ context, agentId, ...report }: Report): Promise<void> {
  await transact(context, (write) => updateRelease(write, agentId, { type: "report", ...report }));
}

/** After a change every process of an agent says the same. Of equal reports that wait together, the last is stored. */
const storeDistinct = coalesce(async (_, reports: Report[]) => {
  const last = new Map(reports.map((report) => [keyOf(report), report]));
  const distinct = reports.filter((report) => last.get(keyOf(report)) === report);
  const writes = new Map(distinct.map((report) => [keyOf(report), store(report)]));
  await Promise.allSettled(writes.values());
  return writes;
});

export async function reportVersion(
  context: Context,
  agentId: string,
  sent: z.infer<typeof reportInput>,
): Promise<void> {
  const redactor = sent.error ? await findRedactor(context.db.read) : null;
  const error = sent.error && cut(redactor?.text(sent.error) ?? sent.error, 2000);
  const report = { ...sent, error, context, agentId };
  await (await storeDistinct(context.db, report)).get(keyOf(report));
}
