import { z } from "zod";
import type { ArmFigures, GuardRun } from "./guard";

export const armCounts = z.object({ runs: z.int(), successes: z.int(), latencySumMs: z.number() });
export type ArmCounts = z.infer<typeof armCounts>;

type Counted = Pick<GuardRun, "success" | "durationMs">;

export function countsOf(runs: Counted[]): ArmCounts {
  const counts = { runs: 0, successes: 0, latencySumMs: 0 };
  for (const run of runs) count(counts, run);
  return counts;
}

/** A weight of -1 takes a run back out. */
export function count(counts: ArmCounts, run: Counted, weight = 1): void {
  counts.runs += weight;
  if (!run.success) return;
  counts.successes += weight;
  counts.latencySumMs += weight * run.durationMs;
}

export function figuresOf({ runs, successes, latencySumMs }: ArmCounts): ArmFigures {
  return {
    runs,
    successRate: runs > 0 ? successes / runs : null,
    meanLatencyMs: successes > 0 ? latencySumMs / successes : null,
  };
}
