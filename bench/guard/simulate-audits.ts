import { randomLcg } from "d3-random";
import { guardSettings } from "@/lib/agents/settings/guard";
import type { Arm, Verdict } from "@/lib/release/guard/guard";
import { printTable } from "../markdown-table";
import { playRollout } from "./simulate-rollouts";
import type { Traffic } from "./traffic";

const JUDGE = "judge";
const AUDITED_SHARE = 0.2;

export interface AuditScenario {
  name: string;
  /** The share of runs that are really good. None throws an error. */
  quality: Record<Arm, number>;
  /** The chance that the judge passes a good run, and a bad one of each arm. Without it there is no judge. */
  judge?: { good: number } & Record<Arm, number>;
  audited: boolean;
}

const [HARMLESS, HARMFUL] = [
  { control: 0.85, candidate: 0.85 },
  { control: 0.85, candidate: 0.6 },
];
const FAIR = { good: 0.9, control: 0.1, candidate: 0.1 };
const FOOLED = { good: 0.9, control: 0.1, candidate: 0.85 };

export const AUDIT_SCENARIOS: AuditScenario[] = [
  { name: "85% to 60%, fooling the judge; no audit", quality: HARMFUL, judge: FOOLED, audited: false },
  { name: "85% to 60%, fooling the judge; audited", quality: HARMFUL, judge: FOOLED, audited: true },
  { name: "85% to 60%; labels alone", quality: HARMFUL, audited: true },
  {
    name: "85% to 60%; a judge right 90% of the time, audited",
    quality: HARMFUL,
    judge: FAIR,
    audited: true,
  },
  { name: "Harmless; labels alone", quality: HARMLESS, audited: true },
  { name: "Harmless; a judge right 90% of the time, audited", quality: HARMLESS, judge: FAIR, audited: true },
];

export function simulateAudits(
  { quality, judge, audited }: AuditScenario,
  trials: number,
  seed: number,
): { kept: number; rolledBack: number; meanLabels: number } {
  const random = randomLcg(seed);
  // A wide margin leaves the verdict to the labels. With no judge, one that passes everything stands in.
  const settings = guardSettings.parse({ successMargin: 0.5 });
  const scores = { [JUDGE]: { better: "higher" as const, audited } };
  const results = Array.from({ length: trials }, () => {
    let [startedAt, rolloutAt, labels] = [0, Infinity, 0];
    const traffic: Traffic = {
      rollOut: (at) => void (rolloutAt = at),
      next() {
        const isOnTrial = (startedAt += 2000) >= rolloutAt;
        const arm = isOnTrial && random() < 0.5 ? "candidate" : "control";
        const isGood = random() < quality[arm];
        const passes = !judge || random() < (isGood ? judge.good : judge[arm]);
        const audit = audited && isOnTrial && random() < AUDITED_SHARE ? Number(isGood) : null;
        labels += Number(audit !== null);
        const checks = { diagnosis: null, scores: new Map([[JUDGE, Number(passes)]]), audit };
        return {
          arm,
          startedAt,
          success: true,
          durationMs: 1000,
          costUsd: null,
          sessionId: null,
          task: null,
          checks,
        };
      },
    };
    return {
      verdict: playRollout(settings, { scores, learnsMargin: false, isReviewed: true }, traffic, random)
        .verdict,
      labels,
    };
  });
  const shareOf = (...verdicts: (Verdict | null)[]) =>
    results.filter(({ verdict }) => verdicts.includes(verdict)).length / trials;
  return {
    kept: shareOf("better", "no_worse"),
    rolledBack: shareOf("worse"),
    meanLabels: results.reduce((sum, { labels }) => sum + labels, 0) / trials,
  };
}

export function printAudits(trials: number, seed: number): void {
  console.log(`Simulated audits of a fifth of runs: ${trials} trials a row, seed ${seed}.\n`);
  printTable(
    ["Scenario", "Kept", "Rolled back", "Mean labels, both arms"],
    AUDIT_SCENARIOS.map((scenario, row) => {
      const { kept, rolledBack, meanLabels } = simulateAudits(scenario, trials, seed * 1000 + row);
      return [
        scenario.name,
        ...[kept, rolledBack].map((share) => `${(100 * share).toFixed(1)}%`),
        Math.round(meanLabels),
      ];
    }),
  );
}
