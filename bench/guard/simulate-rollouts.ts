import { randomLcg } from "d3-random";
import type { Arm, GuardRun, RolloutPlan, Decision } from "@/lib/release/guard/guard";
import { guardFor } from "@/lib/release/guard/guards";
import { guardSettings, type GuardSettings } from "@/lib/agents/settings/guard";
import { median } from "../median";
import type { LatencyModel } from "./latency-models";
import type { Scenario } from "./scenarios";

const EARLIER_RUNS = 200;
const MAX_RUNS_PER_ARM = 500;

export interface Outcome {
  rolledBack: number;
  kept: number;
  /** Candidate runs to a verdict. A trial with none counts with all its runs. */
  medianRuns: number;
}

function runTrial(
  trial: RolloutPlan,
  scenario: Scenario,
  model: LatencyModel,
  random: () => number,
): { verdict: Decision | null; runs: number } {
  const latency = model(random);
  const draw = (arm: Arm, rate = scenario.success[arm]): GuardRun => {
    const success = random() < rate;
    const factor = arm === "candidate" ? (scenario.slowdown?.(random) ?? 1) : 1;
    return {
      success,
      durationMs: !success && scenario.instantFailures ? 0 : latency() * factor,
      costUsd: null,
      sessionId: null,
    };
  };

  const guard = guardFor(trial);
  const state = guard.start(
    trial,
    Array.from({ length: EARLIER_RUNS }, () => draw("control")),
  );
  const outageStart = Math.floor(random() * (scenario.outage?.latestStart ?? 0));
  const runs = { candidate: 0, control: 0 };
  for (let index = 0; Math.min(runs.candidate, runs.control) < MAX_RUNS_PER_ARM; index++) {
    const arm = random() < trial.share ? "candidate" : "control";
    if (runs[arm] === MAX_RUNS_PER_ARM) continue;
    runs[arm] += 1;
    const { outage } = scenario;
    const inOutage = outage && index >= outageStart && index < outageStart + outage.runs;
    const verdict = guard.observe(trial, state, arm, draw(arm, inOutage ? outage.success : undefined));
    if (verdict) return { verdict, runs: runs.candidate };
  }
  return { verdict: null, runs: runs.candidate };
}

/** Plays rollouts at share 0.5 through the production rule, with its default settings. */
export function simulateRollouts(
  mode: GuardSettings["mode"],
  scenario: Scenario,
  model: LatencyModel,
  trials: number,
  seed: number,
): Outcome {
  const random = randomLcg(seed);
  const trial = { share: 0.5, settings: guardSettings.parse({ mode }) };
  const results = Array.from({ length: trials }, () => runTrial(trial, scenario, model, random));
  const shareOf = (verdict: Decision) =>
    results.filter((result) => result.verdict === verdict).length / trials;
  return {
    rolledBack: shareOf("roll_back"),
    kept: shareOf("keep"),
    medianRuns: median(results.map((result) => result.runs)),
  };
}

export function missedTargets({ target }: Scenario, { rolledBack, kept, medianRuns }: Outcome): string[] {
  const { maxRolledBack = 1, minKept = 0, minRolledBack = 0, maxMedianRuns = Infinity } = target;
  return [
    rolledBack > maxRolledBack && `rolled back at most ${maxRolledBack * 100}%`,
    kept < minKept && `kept at least ${minKept * 100}%`,
    rolledBack < minRolledBack && `caught at least ${minRolledBack * 100}%`,
    medianRuns > maxMedianRuns && `median at most ${maxMedianRuns} runs`,
  ].filter((miss) => miss !== false);
}
