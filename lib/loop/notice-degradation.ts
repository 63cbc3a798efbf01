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
import { checkTrigger } from "@/lib/propose/check-trigger";
import { linkEarlierPatch } from "@/lib/propose/link-incident";
import { proposeRevert } from "@/lib/propose/propose-revert";
import { runningRollout } from "@/lib/release/patches/find-patches";

/** Shows an agent's changed runs to the detectors and the trigger, and answers the incidents that open. */
export async function noticeDegradation(
  write: WriteContext,
  agent: Agent,
  changes: RunChange[],
  guard: { isRunning: boolean; judges(run: ChangedRun): boolean },
): Promise<void> {
  const live = changes.flatMap(({ before, after }) =>
    after && isLive(after) ? { before: before && isLive(before) ? before : null, after } : [],
  );
  if (live.length === 0) return;

  const opened = await watchRuns(write, agent, live, guard.judges);
  await answerIncidents(write, agent, opened);
  if (!guard.isRunning && (opened.length > 0 || live.some(({ after }) => !after.success)))
    await checkTrigger(write, agent, opened[0]);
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
      await checkTrigger(write, agent, opened[0]);
  });
}
