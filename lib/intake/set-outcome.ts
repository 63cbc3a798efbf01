import type { z } from "zod";
import { recordScores } from "@/lib/loop/record-scores";
import { OUTCOME, RANK } from "@/lib/observe/scores/score";
import { getTraceRow } from "@/lib/observe/traces/get-trace";
import type { TraceSummary } from "@/lib/observe/traces/trace";
import type { outcomeInput } from "@/lib/observe/traces/trace-input";
import { presentSummary } from "@/lib/observe/traces/trace-row";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";

type OutcomeInput = z.infer<typeof outcomeInput>;

/** A run that raised no error may still have failed its task. The last word wins, and the run's own is kept. */
export function setOutcome(context: Context, id: string, input: OutcomeInput): Promise<TraceSummary> {
  return transact(context, (write) => writeOutcome(write, id, input));
}

export async function writeOutcome(
  write: WriteContext,
  id: string,
  input: OutcomeInput,
): Promise<TraceSummary> {
  await getTraceRow(write.tx, id);
  const { success, reason, source = null } = input;
  await recordScores(write, [
    { traceId: id, name: OUTCOME, value: Number(success), comment: reason, source, rank: RANK.machine },
  ]);
  return presentSummary(await getTraceRow(write.tx, id));
}
