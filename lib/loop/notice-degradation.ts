import type { Agent } from "@/lib/agents/get-agent";
import { watchRuns } from "@/lib/diagnose/incidents/watch-runs";
import { isLive, type ChangedRun, type RunChange } from "@/lib/observe/traces/run-change";
import type { WriteContext } from "@/lib/platform/core/context";
import { checkTrigger } from "@/lib/propose/check-trigger";

/** Shows an agent's changed runs to the detectors and the trigger. */
export async function noticeDegradation(
  write: WriteContext,
  agent: Agent,
  changes: RunChange[],
  guard: { isRunning: boolean; judges(run: ChangedRun): boolean },
): Promise<void> {
  const current = changes.flatMap(({ after }) => after ?? []);
  const fresh = changes.flatMap(({ before, after }) =>
    after && isLive(after) && !(before && isLive(before)) ? after : [],
  );
  if (fresh.length > 0) await watchRuns(write, agent, fresh);
  if (!guard.isRunning && current.some((run) => isLive(run) && !run.success))
    await checkTrigger(write, agent);
}
