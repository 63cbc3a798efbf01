import { and, eq, sql, type SQL } from "drizzle-orm";
import { z } from "zod";
import { traces, type Reader } from "@/db";
import { readRun } from "@/lib/observe/traces/read-run";
import { isoTime, toIso } from "@/lib/platform/core/time";

const SUMMED_RUNS = 1000;
const TITLE_LENGTH = 200;

export const sessionSummarySchema = z
  .object({
    id: z.string(),
    agentId: z.string(),
    title: z.string().nullable().describe("What the user said first"),
    startedAt: isoTime,
    runs: z.int(),
    hasMoreRuns: z.boolean().describe(`If so, the figures are of its first ${SUMMED_RUNS} runs`),
    failures: z.int(),
    versions: z.array(z.int()),
    costUsd: z.number().nullable(),
  })
  .meta({ id: "SessionSummary" });

export type SessionSummary = z.infer<typeof sessionSummarySchema>;

export const OLDEST_FIRST = [traces.startedAt, traces.seq];

export function inSession(agentId: string, id: string): SQL | undefined {
  // As an expression, the agent cannot lead the planner to the index of all that agent's runs.
  return and(eq(traces.sessionId, id), sql`${traces.agentId} || '' = ${agentId}`);
}

export async function summarizeSession(
  db: Reader,
  agentId: string,
  id: string,
): Promise<SessionSummary | null> {
  const { startedAt, success, configVersion, costUsd, inputTokens, task, input } = traces;
  const [first] = await db
    .select({ startedAt, task, input })
    .from(traces)
    .where(inSession(agentId, id))
    .orderBy(...OLDEST_FIRST)
    .limit(1);
  if (!first) return null;
  const found = await db
    .select({ success, configVersion, costUsd, inputTokens })
    .from(traces)
    .where(inSession(agentId, id))
    .orderBy(...OLDEST_FIRST)
    .limit(SUMMED_RUNS + 1);
  const runs = found.slice(0, SUMMED_RUNS);
  const used = runs.filter((run) => (run.costUsd ?? run.inputTokens) !== null);
  const isPriced = used.length > 0 && used.every((run) => run.costUsd !== null);
  const [opening] = readRun({ ...first, output: null, error: null, steps: [] }).flatMap((entry) =>
    entry.kind === "message" && entry.role === "user" ? entry.text : [],
  );
  return {
    id,
    agentId,
    title: (opening || first.task)?.slice(0, TITLE_LENGTH) ?? null,
    startedAt: toIso(first.startedAt),
    runs: runs.length,
    hasMoreRuns: found.length > runs.length,
    failures: runs.filter((run) => !run.success).length,
    versions: [...new Set(runs.flatMap((run) => run.configVersion ?? []))],
    costUsd: isPriced ? used.reduce((total, run) => total + run.costUsd!, 0) : null,
  };
}
