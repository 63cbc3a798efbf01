import { z } from "zod";
import type { Reader } from "@/db";
import { getAgentRow } from "@/lib/agents/get-agent";
import { addSpend, NO_SPEND, spendSchema, type JudgeDefinition } from "@/lib/diagnose/judges/judge";
import { recentRuns } from "@/lib/observe/traces/recent-runs";
import { chunks } from "@/lib/platform/core/collections";
import { requireModel } from "@/lib/release/integrations";
import { judgeRuns } from "./judge-runs";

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
  const ids = (await recentRuns(db, agentId, { limit: RUNS })).map(({ id }) => id);
  const preview: Preview = { runs: [], spend: NO_SPEND };
  for (const some of chunks(ids, isRubric ? CALLS_AT_ONCE : RUNS)) {
    for (const { traceId, replyStart, judgement, error, spend } of await judgeRuns(db, definition, some)) {
      const [pass, reason] = [judgement?.pass ?? null, judgement?.reasoning ?? error!];
      preview.runs.push({ traceId, reply: replyStart, pass, reason });
      preview.spend = addSpend(preview.spend, spend);
    }
  }
  return preview;
}
