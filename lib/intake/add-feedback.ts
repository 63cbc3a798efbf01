import { and, eq, inArray } from "drizzle-orm";
import type { z } from "zod";
import { feedback, traces } from "@/db";
import { findRow } from "@/db/find-row";
import { ensureAgent } from "@/lib/agents/ensure-agent";
import { recordScores } from "@/lib/loop/record-scores";
import type { feedbackInput } from "@/lib/observe/feedback/feedback";
import { OUTCOME } from "@/lib/observe/scores/names";
import { speakerOf } from "@/lib/observe/scores/rank";
import { erasedAmong, nameOfRun } from "@/lib/observe/traces/tombstones";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { newId } from "@/lib/platform/core/ids";
import { FOREIGN, refuseForeignTraces } from "@/lib/observe/traces/foreign-traces";
import { reaches, requireAgent } from "@/lib/platform/access/scope";
import { contentSetting } from "@/lib/agents/stores-content";
import { findRedactor } from "@/lib/platform/redaction/stored-rules";

const FEEDBACK = "feedback";
const VALUES = { success: 1, partial: 0.5, failed: 0 };

/** Feedback on a run is also a score. Success or failed is an outcome too, where partial leaves that as it is. */
export function addFeedback(
  context: Context,
  fromPerson: boolean,
  {
    id: givenId,
    aliases,
    traceId,
    agentId: givenAgent,
    at,
    outcome,
    ...sent
  }: z.output<typeof feedbackInput>,
): Promise<{ id: string; duplicate: boolean }> {
  return transact(context, async (write) => {
    const [id, trace] = [givenId ?? newId(), traceId ? await findRow(write.tx, traces, "id", traceId) : null];
    if (trace) await refuseForeignTraces(write, [trace.id]);
    if (traceId && !trace && (await erasedAmong(write.tx, [nameOfRun(traceId)])).size > 0)
      return { id, duplicate: true };
    const agentId = trace?.agentId ?? givenAgent;
    // Its notes are filed under an agent, so it can wait for its trace only if it names one.
    if (!agentId) {
      throw new Refusal(
        "not_found",
        `There is no trace with the id "${traceId}". Add agentId to give feedback before the trace has arrived.`,
      );
    }
    const scope = write.scope ?? null;
    requireAgent(scope, agentId);
    const same = scope && (await findRow(write.tx, feedback, "id", id));
    if (same && !reaches(scope, same.agentId)) throw new Refusal("forbidden", `id: ${FOREIGN}`);
    if (aliases?.length) {
      const ids = [id, ...aliases];
      const stored = await write.tx
        .select({ id: feedback.id })
        .from(feedback)
        .where(and(inArray(feedback.id, ids), eq(feedback.agentId, agentId)));
      const known = ids.find((one) => stored.some((row) => row.id === one));
      if (known) return { id: known, duplicate: true };
    }
    await ensureAgent(write, agentId);
    const [redactor, keepsContent] = [await findRedactor(write.tx), await contentSetting(write.tx)(agentId)];
    const kept = (texts: string[]) => (keepsContent ? (redactor?.json(texts) ?? texts) : []);
    const notes = {
      strengths: kept(sent.strengths),
      corrections: kept(sent.corrections),
      suggestions: kept(sent.suggestions),
    };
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
    if (added.length > 0 && traceId) {
      const speaker = speakerOf(fromPerson, { source: FEEDBACK });
      const score = { traceId, value: VALUES[outcome], comment: notes.corrections[0], ...speaker };
      const names = outcome === "partial" ? [FEEDBACK] : [FEEDBACK, OUTCOME];
      await recordScores(
        write,
        names.map((name) => ({ ...score, name })),
      );
    }
    return { id, duplicate: added.length === 0 };
  });
}
