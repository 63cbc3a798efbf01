import { MINUTE } from "@/lib/platform/core/time";
import type { Arm } from "@/lib/release/guard/guard";

export interface Task {
  name: string;
  share: number;
  /** How many times the scenario's typical duration and cost it takes. */
  size: number;
  success?: Record<Arm, number>;
}

/** What a run is before the patch has its say. */
export interface SimulatedRun {
  success: boolean;
  /** Infinity for one that never reports. */
  durationMs: number;
  costUsd: number | null;
}

export interface Target {
  maxRolledBack?: number;
  minRolledBack?: number;
  minKept?: number;
  maxKept?: number;
  minBetter?: number;
  maxBetter?: number;
  minTradeOff?: number;
  maxMedianRuns?: number;
}

export interface Scenario {
  name: string;
  success: Record<Arm, number>;
  typicalMs?: number;
  /** How many typical runs overlap. */
  inFlight?: number;
  share?: number;
  prove?: boolean;
  /** Whether the agent uses one of our SDKs, which tell of runs under way. */
  sdk?: boolean;
  priced?: boolean;
  instantFailures?: boolean;
  tasks?: Task[];
  /** A rollback counts only if its reason has these words. */
  reason?: string;
  sessions?: { turns(random: () => number): number; correlation: number };
  /** Both arms succeed at this rate for so many runs, from a random run up to `latestStart`. */
  outage?: { success: number; runs: number; latestStart: number };
  /** How far the agent's clock is ahead of the server's. */
  skewMs?: number;
  /** Changes a run of either arm. */
  shape?(run: SimulatedRun, arm: Arm, random: () => number, typicalMs: number): Partial<SimulatedRun>;
  /** A trial ends with no verdict at this many candidate runs. */
  maxRuns?: number;
  target: Target;
}

const both = (rate: number): Scenario["success"] => ({ control: rate, candidate: rate });
const percent = (rate: number): number => Math.round(rate * 1000) / 10;
const harmless = { maxRolledBack: 0.03, minKept: 0.85 };
const candidate =
  (
    change: (run: SimulatedRun, random: () => number, typicalMs: number) => Partial<SimulatedRun>,
  ): Scenario["shape"] =>
  (run, arm, random, typicalMs) =>
    arm === "candidate" ? change(run, random, typicalMs) : {};
const slower = (factor: number) => candidate(({ durationMs }) => ({ durationMs: factor * durationMs }));

/** Runs that are independent and seldom overlap, with at most 500 an arm. */
const SIMPLE: Scenario[] = [
  ...[0.97, 0.9, 0.7, 0.42].map((rate) => ({
    name: `Harmless, at ${percent(rate)}% success`,
    success: both(rate),
    target: harmless,
  })),
  ...[0, 100].map((latestStart) => ({
    name: `Harmless, with an outage ${latestStart === 0 ? "from the first run" : "during the rollout"}`,
    success: both(0.9),
    outage: { success: 0.1, runs: 40, latestStart },
    target: { maxRolledBack: 0.03 },
  })),
  {
    name: "Success rises from 60% to 95%",
    success: { control: 0.6, candidate: 0.95 },
    instantFailures: true,
    target: { maxRolledBack: 0.01 },
  },
  {
    name: "Success falls from 90% to 70%",
    success: { control: 0.9, candidate: 0.7 },
    target: { minRolledBack: 0.98, maxMedianRuns: 65 },
  },
  {
    name: "Every run fails",
    success: { control: 0.9, candidate: 0 },
    target: { minRolledBack: 1, maxMedianRuns: 7 },
  },
  { name: "Latency ×1.5", success: both(0.9), shape: slower(1.5), target: { minRolledBack: 0.98 } },
  {
    name: "One run in ten is 8 times slower",
    success: both(0.9),
    shape: candidate(({ durationMs }, random) => ({
      durationMs: random() < 0.1 ? 8 * durationMs : durationMs,
    })),
    target: { minRolledBack: 0.9 },
  },
].map((scenario) => ({ ...scenario, inFlight: 0.2, maxRuns: 500 }));

const MIX: Task[] = [
  { name: "greet", share: 0.4, size: 0.16 },
  { name: "answer", share: 0.4, size: 1 },
  { name: "research", share: 0.2, size: 8 },
];
const fewTurns = (random: () => number): number => 5 + Math.floor(16 * random());
/** Pareto: most have a few turns, and one in a hundred has over 90. */
const heavyTailed = (random: () => number): number =>
  Math.min(Math.floor(2 / (1 - random()) ** (1 / 1.2)), 1000);
const TIMEOUT_IN_RUNS = 4;

const REALISTIC: Scenario[] = [
  ...[30, 60, 120].map((inFlight) => ({
    name: `Harmless; 10% fail at once; ${inFlight} runs in flight`,
    ...{ success: both(0.9), instantFailures: true, inFlight, target: harmless },
  })),
  {
    name: "The same at share 1, with 60 in flight",
    ...{ success: both(0.9), instantFailures: true, inFlight: 60, share: 1, target: { maxRolledBack: 0.03 } },
  },
  {
    name: "The same at share 0.5, on a clock 5 minutes behind",
    ...{ success: both(0.9), instantFailures: true, inFlight: 60, skewMs: -5 * MINUTE, target: harmless },
  },
  ...[0.3, 0.6].map((correlation) => ({
    name: `Harmless; sessions of 5 to 20 turns, correlation ${correlation}`,
    ...{ success: both(0.85), sessions: { turns: fewTurns, correlation }, target: harmless },
  })),
  {
    name: "Harmless; heavy-tailed sessions, correlation 0.3",
    success: both(0.85),
    sessions: { turns: heavyTailed, correlation: 0.3 },
    target: harmless,
  },
  {
    name: "Success falls from 90% to 70%, in sessions",
    ...{
      success: { control: 0.9, candidate: 0.7 },
      sessions: { turns: fewTurns, correlation: 0.3 },
      target: { minRolledBack: 0.95 },
    },
  },
  {
    name: "Latency ×1.5; runs of 120 s, two a second",
    success: both(0.9),
    typicalMs: 120_000,
    inFlight: 240,
    shape: slower(1.5),
    target: { minRolledBack: 0.95 },
  },
  ...[true, false].map((sdk) => ({
    name: `20% time out at 300 s, the rest take 10 s; ${sdk ? "our SDK" : "no SDK"}`,
    ...{ success: both(0.95), typicalMs: 10_000, inFlight: 20, sdk, target: { minRolledBack: 0.9 } },
    shape: candidate((_, random) => (random() < 0.2 ? { success: false, durationMs: 300_000 } : {})),
  })),
  ...[true, false].map((sdk) => ({
    name: `30% hang or crash, and never report; ${sdk ? "our SDK" : "no SDK"}`,
    ...{ success: both(0.95), sdk, target: sdk ? { minRolledBack: 0.95 } : {} },
    shape: candidate((_, random) => (random() < 0.3 ? { durationMs: Infinity } : {})),
  })),
  {
    name: "A longer timeout and a retry lift 80% to 99%",
    success: both(0.8),
    shape({ success, durationMs }, arm, random, typicalMs) {
      const timeoutMs = TIMEOUT_IN_RUNS * typicalMs * (arm === "candidate" ? 1.25 : 1);
      if (success || arm === "control") return success ? {} : { durationMs: timeoutMs };
      return random() < 0.95
        ? { success: true, durationMs: timeoutMs + durationMs }
        : { durationMs: 2 * timeoutMs };
    },
    target: harmless,
  },
  {
    name: "A fallback at 3 times the price lifts 75% to 99%",
    ...{ success: both(0.75), priced: true, target: { maxRolledBack: 0.03, minTradeOff: 0.85 } },
    shape: candidate(({ success, costUsd }, random) =>
      success ? {} : { success: random() < 0.96, costUsd: 4 * costUsd! },
    ),
  },
  ...[
    [0.995, 0.95],
    [0.99, 0.92],
    [0.97, 0.9],
  ].map(([control, fallen]) => ({
    name: `Success falls from ${percent(control!)}% to ${percent(fallen!)}%`,
    ...{ success: { control: control!, candidate: fallen! }, target: { maxKept: 0.05 } },
  })),
  {
    name: "One task, 15% of traffic, falls from 90% to 40%",
    success: both(0.9),
    tasks: [
      { name: "answer", share: 0.5, size: 1 },
      { name: "search", share: 0.35, size: 1 },
      { name: "refund", share: 0.15, size: 1, success: { control: 0.9, candidate: 0.4 } },
    ],
    reason: '"refund"',
    target: { minRolledBack: 0.9 },
  },
  {
    name: "Harmless; three tasks of 0.8, 5 and 40 s",
    success: both(0.9),
    typicalMs: 5000,
    tasks: MIX,
    priced: true,
    target: { maxRolledBack: 0.03, minKept: 0.9 },
  },
  {
    name: "The same mix, cost ×1.5",
    ...{ success: both(0.9), typicalMs: 5000, tasks: MIX, priced: true, target: { minRolledBack: 0.95 } },
    shape: candidate(({ costUsd }) => ({ costUsd: 1.5 * costUsd! })),
  },
  {
    name: "80% to 90%, with `prove`",
    success: { control: 0.8, candidate: 0.9 },
    prove: true,
    target: { minBetter: 0.9 },
  },
  {
    name: "A useless patch at 80%, with `prove`",
    success: both(0.8),
    prove: true,
    target: { ...harmless, maxBetter: 0.025 },
  },
  {
    name: "90% to 70% at share 0.25",
    ...{
      success: { control: 0.9, candidate: 0.7 },
      share: 0.25,
      inFlight: 1,
      target: { minRolledBack: 0.98, maxMedianRuns: 42 },
    },
  },
];

export const SCENARIOS: Scenario[] = [...SIMPLE, ...REALISTIC];
