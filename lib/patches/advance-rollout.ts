import { eq } from "drizzle-orm";
import { rollouts } from "@/db";
import type { WriteContext } from "@/lib/core/context";
import { MINUTE } from "@/lib/core/time";
import type { Arm, Verdict } from "@/lib/guard/guard";
import { guardFor } from "@/lib/guard/guards";
import type { Run } from "@/lib/traces/recent-runs";
import { keepRollout, rollBackRollout } from "./end-rollout";
import { assess, trialOf, type Referral, type RolloutRow } from "./patch";
import { referRollout } from "./refer-rollout";
import { isPlotted, recordPoint } from "./rollout-points";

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
export async function advanceRollout(context: WriteContext, rollout: RolloutRow, runs: Run[]): Promise<void> {
  const write = { ...context, actor: "guard" };
  const trial = trialOf(rollout);
  const guard = guardFor(trial);
  let decision: Verdict | null = null;
  for (const run of runs) {
    const arm = armOf(rollout, run);
    if (!arm) continue;
    rollout[`${arm}Runs`] += 1;
    const verdict = guard.observe(trial, rollout.guardState, arm, run);
    if (arm === "candidate" && isPlotted(rollout.candidateRuns))
      await recordPoint(write.tx, rollout, assess(rollout).readings);
    if (!verdict) continue;

    const referred = (rollout.referral as Referral | null)?.verdict;
    // Once asked, the operator decides on keeping. The guard still protects the runs that get the candidate.
    const isNews = referred === undefined || (referred === "inconclusive" && verdict === "roll_back");
    if (!isNews) continue;
    if (verdict === "inconclusive" || trial.settings.dryRun) {
      await referRollout(write, rollout, verdict, assess(rollout).summary);
    } else {
      decision = verdict;
      break;
    }
  }

  const { candidateRuns, controlRuns, guardState } = rollout;
  await write.tx
    .update(rollouts)
    .set({ candidateRuns, controlRuns, guardState })
    .where(eq(rollouts.id, rollout.id));
  if (decision)
    await (decision === "keep" ? keepRollout : rollBackRollout)(write, rollout, assess(rollout).summary);
}
