import { z } from "zod";
import type { Reader } from "@/db";
import { getAgentRow } from "@/lib/agents/get-agent";
import { addSpend, NO_SPEND, spendSchema, type JudgeDefinition } from "@/lib/diagnose/judges/judge";
import { prepareJudge } from "@/lib/diagnose/judges/judge-run";
import { replyOf } from "@/lib/diagnose/judges/shown-run";
import { getTraceRow } from "@/lib/observe/traces/get-trace";
import { recentRuns } from "@/lib/observe/traces/recent-runs";
import { chunks } from "@/lib/platform/core/collections";
import { giveWay } from "@/lib/platform/core/give-way";
import { cut } from "@/lib/platform/core/text";
import { requireModel } from "@/lib/release/integrations";

const RUNS = 10;
const CALLS_AT_ONCE = 5;

export const previewSchema = z.object({
  runs: z.array(
    z.object({
      traceId: z.string(),
      reply: z.string().describe("Its start"),
      pass: z.boolean().nullable().describe("Null if the judge failed"),
      reason: z.string(),
    }),
  ),
  spend: spendSchema,
});

export type Preview = z.infer<typeof previewSchema>;

/** Judges the agent's latest runs, and stores nothing. */
export async function tryJudge(db: Reader, agentId: string, definition: JudgeDefinition): Promise<Preview> {
  await getAgentRow(db, agentId);
  const isRubric = definition.kind === "rubric";
  if (isRubric) await requireModel(db);
  const attempt = prepareJudge(db, definition, requireModel);
  const preview: Preview = { runs: [], spend: NO_SPEND };
  for (const some of chunks(await recentRuns(db, agentId, { limit: RUNS }), isRubric ? CALLS_AT_ONCE : 1)) {
    const runs = await Promise.all(some.map(({ id }) => getTraceRow(db, id)));
    for (const [index, { judgement, error, spend }] of (await Promise.all(runs.map(attempt))).entries()) {
      const run = runs[index]!;
      const [pass, reason] = [judgement?.pass ?? null, judgement?.reasoning ?? error!];
      preview.runs.push({ traceId: run.id, reply: cut(replyOf(run), 300), pass, reason });
      preview.spend = addSpend(preview.spend, spend);
    }
    await giveWay();
  }
  return preview;
}
