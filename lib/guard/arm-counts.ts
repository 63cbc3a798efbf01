import type { ArmFigures, GuardRun } from "./guard";

export interface ArmCounts {
  runs: number;
  successes: number;
  latencySumMs: number;
}

export function countsOf(runs: GuardRun[]): ArmCounts {
  const counts = { runs: 0, successes: 0, latencySumMs: 0 };
  for (const run of runs) count(counts, run);
  return counts;
}

export function count(counts: ArmCounts, run: GuardRun): void {
  counts.runs += 1;
  if (!run.success) return;
  counts.successes += 1;
  counts.latencySumMs += run.durationMs;
}

export function figuresOf({ runs, successes, latencySumMs }: ArmCounts): ArmFigures {
  return {
    runs,
    successRate: runs > 0 ? successes / runs : null,
    meanLatencyMs: successes > 0 ? latencySumMs / successes : null,
  };
}
