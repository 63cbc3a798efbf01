import { and, lte } from "drizzle-orm";
import { scoreMonitors, type Reader } from "@/db";
import { getAgent, type Agent } from "@/lib/agents/get-agent";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import { watchRuns } from "@/lib/diagnose/incidents/watch-runs";
import { watchScores } from "@/lib/diagnose/incidents/watch-scores";
import { isLive, type ChangedRun, type RunChange } from "@/lib/observe/traces/run-change";
import type { Context, WriteContext } from "@/lib/platform/core/context";
import type { IsActive } from "@/lib/platform/jobs/failures";
import { forEachDue } from "@/lib/platform/jobs/for-each-due";
import { checkTriggers, type Suspect } from "@/lib/propose/check-trigger";
import { linkEarlierPatch } from "@/lib/propose/link-incident";
import { proposeRevert } from "@/lib/propose/propose-revert";
import { runningRollout } from "@/lib/release/patches/find-patches";

export interface GuardState {
  isRunning: boolean;
  judges(run: ChangedRun): boolean;
}

/** Shows changed runs to their agents' detectors and triggers, and answers the incidents that open. */
export async function noticeDegradation(
  write: WriteContext,
  batch: { agent: Agent; changes: RunChange[]; guard: GuardState }[],
): Promise<void> {
  const watched = batch.flatMap(({ agent, changes, guard }) => {
    const live = changes.flatMap(({ before, after }) =>
      after && isLive(after) ? { before: before && isLive(before) ? before : null, after } : [],
    );
    return live.length > 0
      ? { agent, changes: live, isGuarded: guard.judges, isOnTrial: guard.isRunning }
      : [];
  });
  if (watched.length === 0) return;

  const incidents = await watchRuns(write, watched);
  const suspects: Suspect[] = [];
  for (const [index, { agent, changes, isOnTrial }] of watched.entries()) {
    const opened = incidents[index]!;
    await answerIncidents(write, agent, opened);
    if (!isOnTrial && (opened.length > 0 || changes.some(({ after }) => !after.success)))
      suspects.push({ agent, opened: opened[0] });
  }
  await checkTriggers(write, suspects);
}

async function answerIncidents(write: WriteContext, agent: Agent, opened: Incident[]): Promise<void> {
  for (const incident of opened) {
    await proposeRevert(write, agent, incident);
    await linkEarlierPatch(write, incident);
  }
}

/** Each look holds the write lock, so only so many agents get one at a time. */
const AGENTS_AT_ONCE = 3;

/** The same for counted scores, in the background. False means that no agent had new ones. */
export function noticeScores(context: Context): Promise<boolean> {
  const due = (db: Reader, isActive: IsActive) =>
    db
      .select({ id: scoreMonitors.agentId })
      .from(scoreMonitors)
      .where(and(lte(scoreMonitors.dueAt, context.now), isActive(scoreMonitors.agentId)))
      .orderBy(scoreMonitors.dueAt)
      .limit(AGENTS_AT_ONCE);
  return forEachDue(context, "score incidents", due, async (write, { id }) => {
    const agent = await getAgent(write.tx, id);
    const opened = await watchScores(write, agent);
    await answerIncidents(write, agent, opened);
    if (opened.length > 0 && !(await runningRollout(write.tx, id)))
      await checkTriggers(write, [{ agent, opened: opened[0] }]);
  });
}
