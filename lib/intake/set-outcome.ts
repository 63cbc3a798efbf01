import { z } from "zod";
import { recordScores } from "@/lib/loop/record-scores";
import { OUTCOME } from "@/lib/observe/scores/names";
import { speakerOf } from "@/lib/observe/scores/rank";
import { getTraceRow } from "@/lib/observe/traces/get-trace";
import { traceSummarySchema } from "@/lib/observe/traces/trace";
import type { Outcome, outcomeInput } from "@/lib/observe/traces/trace-input";
import type { Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { newName } from "@/lib/platform/core/text";
import { transactScores } from "./transact-scores";

/** An agent's key cannot read traces, so it holds no content. */
export const outcomeResultSchema = traceSummarySchema
  .pick({ id: true, success: true, outcome: true })
  .extend({
    waiting: z.boolean().describe("The trace has not arrived, and gets the outcome when it does"),
  });

/** A run that raised no error may still have failed its task. Gives the outcome that counts, which may be another's. */
export async function setOutcome(
  context: Context,
  id: string,
  input: z.infer<typeof outcomeInput>,
  isOperator = false,
): Promise<z.infer<typeof outcomeResultSchema>> {
  const score = {
    traceId: newName(id),
    name: OUTCOME,
    value: Number(input.success),
    comment: input.reason,
    ...speakerOf(isOperator, input),
  };
  return transactScores(context, [score], async (write) => {
    const [added] = await recordScores(write, [score]);
    if (!added) throw new Refusal("not_found", `The trace "${id}" has been erased.`);
    if (!added.runId) return { id, success: input.success, outcome: null, waiting: true };
    const { success, outcome } = await getTraceRow(write.tx, added.runId);
    return { id, success, outcome: outcome as Outcome, waiting: false };
  });
}
