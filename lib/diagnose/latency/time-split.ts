import type { Step } from "@/lib/observe/traces/trace";

export type TimedStep = Pick<Step, "kind" | "startedAt" | "durationMs">;

export interface TimeSplit {
  model: number;
  tool: number;
  overhead: number;
}

/** The time in which at least one of the steps ran. Those with no start are taken to run alone. */
function busyTime(steps: TimedStep[]): number {
  const timed = steps.flatMap(({ startedAt, durationMs }) =>
    startedAt ? [{ start: Date.parse(startedAt), ms: durationMs ?? 0 }] : [],
  );
  let total = steps.reduce((sum, step) => sum + (step.startedAt ? 0 : (step.durationMs ?? 0)), 0);
  let reached = -Infinity;
  for (const { start, ms } of timed.sort((a, b) => a.start - b.start)) {
    total += Math.max(Math.min(ms, start + ms - reached), 0);
    reached = Math.max(reached, start + ms);
  }
  return total;
}

/** The parts add up to the run. Time in which a model and a tool both ran is the model's. */
export function splitTime(steps: TimedStep[], durationMs: number): TimeSplit | null {
  const calls = steps.filter((step) => step.kind !== "other" && step.durationMs !== null);
  if (calls.length === 0) return null;
  const model = Math.min(busyTime(calls.filter((step) => step.kind === "llm")), durationMs);
  const busy = Math.min(busyTime(calls), durationMs);
  return { model, tool: Math.max(busy - model, 0), overhead: durationMs - busy };
}
