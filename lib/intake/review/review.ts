import { and, desc, eq, gte, lte } from "drizzle-orm";
import { z } from "zod";
import { rollouts, scores, traces, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { getAgentRow } from "@/lib/agents/get-agent";
import { REVIEW } from "@/lib/observe/scores/names";
import { Refusal } from "@/lib/platform/core/errors";
import { getPatchRow } from "@/lib/release/patches/find-patches";
import type { RolloutRow } from "@/lib/release/rollouts/rollout";
import type { Drawable } from "./draw";
import { seqOf } from "./ticket";

/** The most runs, or labels, that one draw reads. */
export const POOL = 5000;

/** Whose runs are labelled: an agent's recent ones, or those of a patch's rollout. */
export type Subject = { agentId: string } | { patchId: string };

export interface Review {
  agentId: string;
  rollout: RolloutRow | null;
  /** What its tickets are good for. */
  scope: string;
}

export const progressSchema = z.object({
  labelled: z.int().describe("Runs labelled so far, in all"),
  hasEnded: z.boolean().describe("Whether the rollout has ended, and takes no more labels"),
});

export type Progress = z.infer<typeof progressSchema>;

export async function findReview(db: Reader, subject: Subject): Promise<Review> {
  if ("agentId" in subject) {
    const { id } = await getAgentRow(db, subject.agentId);
    return { agentId: id, rollout: null, scope: `agent ${id}` };
  }
  const patch = await getPatchRow(db, subject.patchId);
  const rollout = await findRow(db, rollouts, "patchId", patch.id);
  if (!rollout) throw new Refusal("not_found", "This patch has no rollout. It gets one when it is approved.");
  return { agentId: patch.agentId, rollout, scope: `rollout ${rollout.id}` };
}

export const DRAWN_COLUMNS = {
  seq: traces.seq,
  sessionId: traces.sessionId,
  configVersion: traces.configVersion,
};

/** In a rollout only its own audits count: another label's run was not drawn at random. */
export async function labelledRuns(db: Reader, { agentId, rollout }: Review): Promise<Drawable[]> {
  const labels = await db
    .select({ ...DRAWN_COLUMNS, isAudit: scores.isAudit })
    .from(scores)
    .innerJoin(traces, eq(traces.id, scores.runId))
    .where(
      and(
        eq(scores.agentId, agentId),
        eq(scores.name, REVIEW),
        rollout ? gte(scores.at, rollout.startedAt) : undefined,
        rollout?.endedAt ? lte(scores.at, rollout.endedAt) : undefined,
      ),
    )
    .orderBy(desc(scores.at))
    .limit(POOL);
  const own = labels.filter((label) => !rollout || label.isAudit);
  return [...new Map(own.map((run) => [run.seq, { ...run, checkedScores: 0 }])).values()];
}

export const hasEnded = ({ rollout }: Review): boolean => rollout !== null && rollout.endedAt !== null;

export async function reviewProgress(db: Reader, subject: Subject): Promise<Progress> {
  const review = await findReview(db, subject);
  return { labelled: (await labelledRuns(db, review)).length, hasEnded: hasEnded(review) };
}

export async function ticketedRun(
  db: Reader,
  { agentId, scope }: Review,
  ticket: string,
): Promise<typeof traces.$inferSelect | undefined> {
  const [row] = await db
    .select()
    .from(traces)
    .where(eq(traces.seq, seqOf(scope, ticket)));
  return row?.agentId === agentId ? row : undefined;
}
