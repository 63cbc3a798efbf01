import type { z } from "zod";
import { feedback } from "@/db";
import { ensureAgent } from "@/lib/agents/ensure-agent";
import { transact, type Context } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { writeOutcome } from "./set-outcome";
import { getTraceRow } from "@/lib/observe/traces/get-trace";
import type { feedbackInput } from "@/lib/observe/feedback/feedback";

/** An outcome of success or failed becomes the run's own. Partial leaves that as it is. */
export function addFeedback(
  context: Context,
  fromPerson: boolean,
  { id: givenId, traceId, agentId: givenAgent, at, outcome, ...notes }: z.output<typeof feedbackInput>,
): Promise<{ id: string; duplicate: boolean }> {
  return transact(context, async (write) => {
    const [id, trace] = [givenId ?? newId(), traceId ? await getTraceRow(write.tx, traceId) : null];
    const agentId = trace?.agentId ?? givenAgent!;
    await ensureAgent(write, agentId);
    const added = await write.tx
      .insert(feedback)
      .values({
        id,
        agentId,
        traceId,
        at: Math.min(at ?? write.now, write.now),
        actor: write.actor,
        fromPerson,
        outcome,
        notes,
      })
      .onConflictDoNothing()
      .returning({ id: feedback.id });
    if (added.length > 0 && trace && outcome !== "partial") {
      await writeOutcome(write, trace.id, {
        success: outcome === "success",
        source: "feedback",
        reason: notes.corrections[0],
      });
    }
    return { id, duplicate: added.length === 0 };
  });
}
