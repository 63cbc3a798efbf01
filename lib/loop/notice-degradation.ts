import type { Agent } from "@/lib/agents/get-agent";
import { watchRuns } from "@/lib/diagnose/incidents/watch-runs";
import { isLive, type ChangedRun, type RunChange } from "@/lib/observe/traces/run-change";
import type { WriteContext } from "@/lib/platform/core/context";
import { checkTrigger } from "@/lib/propose/check-trigger";
import { linkEarlierPatch } from "@/lib/propose/link-incident";
import { proposeRevert } from "@/lib/propose/propose-revert";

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
  for (const incident of opened) {
    await proposeRevert(write, agent, incident);
    await linkEarlierPatch(write, incident);
  }
  if (!guard.isRunning && (opened.length > 0 || live.some(({ after }) => !after.success)))
    await checkTrigger(write, agent, opened[0]);
}
