import { isLive, type ChangedRun, type RunChange } from "@/lib/observe/traces/run-change";
import { MINUTE } from "@/lib/platform/core/time";
import type { Arm, Decision } from "@/lib/release/guard/guard";
import { guardFor } from "@/lib/release/guard/guards";
import type { RolloutState } from "./release";
import { planOf } from "./rollout";

/** A run counts for the version that it names. A late trace from before the rollout is no control. */
function armOf(rollout: RolloutState, run: ChangedRun | null): Arm | null {
  if (!run || !isLive(run) || (rollout.guardSettings.awaitOutcomes && run.outcome === null)) return null;
  if (run.seq !== undefined && run.seq <= rollout.afterSeq) return null;
  if (run.configVersion === rollout.version) return "candidate";
  const isConcurrent = run.endedAt >= rollout.startedAt - MINUTE;
  return run.configVersion === rollout.baseVersion && (isConcurrent || rollout.share === 1)
    ? "control"
    : null;
}

export function showToGuard(rollout: RolloutState, { before, after }: RunChange): Decision | null {
  const plan = planOf(rollout);
  const guard = guardFor(plan);
  const [was, is] = [armOf(rollout, before), armOf(rollout, after)];
  if (was && was === is) return guard.revise(plan, rollout.guardState, was, before!, after);
  let decision: Decision | null = null;
  if (was) {
    rollout[`${was}Runs`] -= 1;
    decision = guard.revise(plan, rollout.guardState, was, before!, null);
  }
  if (is) {
    rollout[`${is}Runs`] += 1;
    decision = guard.observe(plan, rollout.guardState, is, after!);
  }
  return decision;
}
