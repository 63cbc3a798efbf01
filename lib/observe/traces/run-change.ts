import { isJsonObject } from "@/lib/platform/core/json";
import { SECOND } from "@/lib/platform/core/time";
import type { Run } from "./recent-runs";
import type { TraceRow } from "./trace-row";

/** `seq` is there once the run is stored. */
export type ChangedRun = Run &
  Pick<TraceRow, "agentId" | "task" | "imported" | "outcome"> &
  Pick<TraceRow, "inputTokens" | "outputTokens" | "cacheReadTokens"> & { seq?: number } & (
    Pick<TraceRow, "output" | "steps" | "context"> | { hasContent: boolean }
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

/** How long after a run its spans may come: twice the time for which exporters batch by default. */
export const SPAN_DELAY = 10 * SECOND;

/** Whether the SDK saw spans start in this run. They come apart from its trace, with its steps and cost. */
export function isTraced({ context }: Pick<TraceRow, "context">): boolean {
  return isJsonObject(context) && isJsonObject(context.ratchet) && context.ratchet.traced === true;
}
