import { count, countsOf, type ArmCounts } from "./arm-counts";
import type { GuardRun } from "./guard";
import { addLatency, noLatencies, type Latencies } from "./latencies";

/** What the evidence guard keeps of an arm. Latency and cost are of successful runs. */
export interface Sample extends ArmCounts {
  latencies: Latencies;
  costs: { count: number; sum: number; sumOfSquares: number };
}

export function sampleOf(runs: GuardRun[]): Sample {
  const sample = {
    ...countsOf([]),
    latencies: noLatencies(),
    costs: { count: 0, sum: 0, sumOfSquares: 0 },
  };
  for (const run of runs) addToSample(sample, run);
  return sample;
}

export function addToSample(sample: Sample, run: GuardRun, weight = 1): void {
  count(sample, run, weight);
  if (!run.success) return;
  addLatency(sample.latencies, run.durationMs, weight);
  if (run.costUsd === null) return;
  sample.costs.count += weight;
  sample.costs.sum += weight * run.costUsd;
  sample.costs.sumOfSquares += weight * run.costUsd ** 2;
}
