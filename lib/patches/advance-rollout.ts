import { eq } from "drizzle-orm";
import { rollouts } from "@/db";
import type { WriteContext } from "@/lib/core/context";
import { MINUTE } from "@/lib/core/time";
import type { Arm, Verdict } from "@/lib/guard/guard";
import { guardFor } from "@/lib/guard/guards";
import type { Run } from "@/lib/traces/recent-runs";
import { keepRollout, rollBackRollout } from "./end-rollout";
import { assess, trialOf, type RolloutRow } from "./patch";

/** An agent's clock may lag the server's. */
const CLOCK_SLACK = MINUTE;

/** A run counts for the version that it names. A late trace from before the rollout is no control. */
function armOf(rollout: RolloutRow, run: Run): Arm | null {
  if (run.configVersion === rollout.version) return "candidate";
  const isConcurrent = run.endedAt >= rollout.startedAt - CLOCK_SLACK;
  return run.configVersion === rollout.baseVersion && (isConcurrent || rollout.share === 1)
    ? "control"
    : null;
}

/** Shows new runs to the guard in order, and stops at the one that decides. */
export async function advanceRollout(write: WriteContext, rollout: RolloutRow, runs: Run[]): Promise<void> {
  const trial = trialOf(rollout);
  const guard = guardFor(trial);
  let verdict: Verdict | null = null;
  for (const run of runs) {
    const arm = armOf(rollout, run);
    if (!arm) continue;
    rollout[`${arm}Runs`] += 1;
    verdict = guard.observe(trial, rollout.guardState, arm, run);
    if (verdict) break;
  }

  const { candidateRuns, controlRuns, guardState } = rollout;
  await write.tx
    .update(rollouts)
    .set({ candidateRuns, controlRuns, guardState })
    .where(eq(rollouts.id, rollout.id));
  if (!verdict) return;
  const end = verdict === "keep" ? keepRollout : rollBackRollout;
  await end({ ...write, actor: "guard" }, rollout, assess(rollout).summary);
}
