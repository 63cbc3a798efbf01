import { eq } from "drizzle-orm";
import type { z } from "zod";
import { traces } from "@/db";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { toIso } from "@/lib/platform/core/time";
import { getTraceRow } from "@/lib/observe/traces/get-trace";
import type { TraceSummary } from "@/lib/observe/traces/trace";
import type { Outcome, outcomeInput, StepInput } from "@/lib/observe/traces/trace-input";
import { failureClassOf, presentSummary } from "@/lib/observe/traces/trace-row";
import { absorbChanges } from "@/lib/loop/absorb-changes";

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
  const before = await getTraceRow(write.tx, id);
  const reportedSuccess = (before.outcome as Outcome | null)?.reportedSuccess ?? before.success;
  const revised = {
    success: input.success,
    failureClass: failureClassOf(input.success, {
      error: before.error,
      steps: before.steps as StepInput[] | null,
    }),
    outcome: { ...input, at: toIso(write.now), actor: write.actor, reportedSuccess },
  };
  await write.tx.update(traces).set(revised).where(eq(traces.id, id));
  await absorbChanges(write, [{ before, after: { ...before, ...revised } }]);
  return presentSummary({ ...before, ...revised });
}
