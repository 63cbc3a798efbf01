export interface Scenario {
  name: string;
  success: { control: number; candidate: number };
  /** How many times slower a candidate run is. */
  slowdown?: (random: () => number) => number;
  /** Both arms succeed at this rate for so many runs, from a random run up to `latestStart`. */
  outage?: { success: number; runs: number; latestStart: number };
  /** Whether failed runs take no time. */
  instantFailures?: boolean;
  target: { maxRolledBack?: number; minKept?: number; minRolledBack?: number; maxMedianRuns?: number };
}

const both = (rate: number): Scenario["success"] => ({ control: rate, candidate: rate });

export const SCENARIOS: Scenario[] = [
  ...[0.97, 0.9, 0.7, 0.42].map((rate) => ({
    name: `Harmless, at ${Math.round(rate * 100)}% success`,
    success: both(rate),
    target: { maxRolledBack: 0.03, minKept: 0.85 },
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
  { name: "Latency ×1.5", success: both(0.9), slowdown: () => 1.5, target: { minRolledBack: 0.98 } },
  {
    name: "One run in ten is 8 times slower",
    success: both(0.9),
    slowdown: (random) => (random() < 0.1 ? 8 : 1),
    target: { minRolledBack: 0.9 },
  },
];
