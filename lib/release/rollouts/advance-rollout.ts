import { eq } from "drizzle-orm";
import { rollouts } from "@/db";
import type { WriteContext } from "@/lib/platform/core/context";
import { MINUTE } from "@/lib/platform/core/time";
import type { Arm, RolloutPlan, Verdict } from "@/lib/release/guard/guard";
import { guardFor } from "@/lib/release/guard/guards";
import { isLive, type ChangedRun, type RunChange } from "@/lib/observe/traces/run-change";
import { keepRollout, rollBackRollout } from "./end-rollout";
import { assess, planOf, type Referral, type RolloutRow } from "@/lib/release/patches/patch";
import { referRollout } from "./refer-rollout";
import { isPlotted, recordPoint } from "./rollout-points";

/** An agent's clock may lag the server's. */
const CLOCK_SLACK = MINUTE;

/** A run counts for the version that it names. A late trace from before the rollout is no control. */
function armOf(rollout: RolloutRow, { settings }: RolloutPlan, run: ChangedRun | null): Arm | null {
  if (!run || !isLive(run) || (settings.awaitOutcomes && run.outcome === null)) return null;
  if (run.seq !== undefined && run.seq <= rollout.afterSeq) return null;
  if (run.configVersion === rollout.version) return "candidate";
  const isConcurrent = run.endedAt >= rollout.startedAt - CLOCK_SLACK;
  return run.configVersion === rollout.baseVersion && (isConcurrent || rollout.share === 1)
    ? "control"
    : null;
}

function show(rollout: RolloutRow, plan: RolloutPlan, { before, after }: RunChange): Verdict | null {
  const guard = guardFor(plan);
  const [was, is] = [armOf(rollout, plan, before), armOf(rollout, plan, after)];
  if (was && was === is) return guard.revise(plan, rollout.guardState, was, before!, after);
  let verdict: Verdict | null = null;
  if (was) {
    rollout[`${was}Runs`] -= 1;
    verdict = guard.revise(plan, rollout.guardState, was, before!, null);
  }
  if (is) {
    rollout[`${is}Runs`] += 1;
    verdict = guard.observe(plan, rollout.guardState, is, after!);
  }
  return verdict;
}

/** Shows new and changed runs to the guard in order, and stops at the one that decides. */
export async function advanceRollout(
  context: WriteContext,
  rollout: RolloutRow,
  changes: RunChange[],
): Promise<void> {
  const write = { ...context, actor: "guard" };
  const plan = planOf(rollout);
  let decision: Verdict | null = null;
  for (const change of changes) {
    const counted = rollout.candidateRuns;
    const verdict = show(rollout, plan, change);
    if (rollout.candidateRuns > counted && isPlotted(rollout.candidateRuns))
      await recordPoint(write.tx, rollout, assess(rollout).readings);
    if (!verdict) continue;

    const referred = (rollout.referral as Referral | null)?.verdict;
    // Once asked, the operator decides on keeping. The guard still protects the runs that get the candidate.
    const isNews = referred === undefined || (referred === "inconclusive" && verdict === "roll_back");
    if (!isNews) continue;
    if (verdict === "inconclusive" || plan.settings.dryRun) {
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
