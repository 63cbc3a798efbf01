import type { Run } from "./recent-runs";
import type { TraceRow } from "./trace-row";

/** `seq` is there once the run is stored. */
export type ChangedRun = Run &
  Pick<TraceRow, "agentId" | "task" | "imported" | "outcome"> &
  Pick<TraceRow, "inputTokens" | "outputTokens" | "cacheReadTokens"> & { seq?: number } & (
    Pick<TraceRow, "output" | "steps"> | { hasContent: boolean }
  );

/** A run arrived (no `before`), was revised, or turned out to be part of another (no `after`). */
export interface RunChange {
  before: ChangedRun | null;
  after: ChangedRun | null;
}

/** Whether a run may move the loop. History, and a run that may still be under way, count in metrics only. */
export function isLive(run: ChangedRun): boolean {
  return !run.imported && run.incomplete !== "waiting";
}

/** The runs that have become live with these changes. */
export function arrivedRuns(changes: RunChange[]): ChangedRun[] {
  return changes.flatMap(({ before, after }) =>
    after && isLive(after) && !(before && isLive(before)) ? after : [],
  );
}

export function hasContent(run: ChangedRun): boolean {
  return "hasContent" in run ? run.hasContent : run.output != null || run.steps != null;
}
