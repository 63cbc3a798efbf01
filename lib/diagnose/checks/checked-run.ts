import type { RecordedTrace, Step } from "@/lib/observe/traces/trace";

export type CheckedStep = Pick<Step, "kind" | "name" | "input" | "output" | "error">;

export type CheckedRun = Pick<RecordedTrace, "task" | "input" | "output" | "success"> & {
  steps: CheckedStep[];
  context?: unknown;
  /** Content of the session's earlier runs, which can support a reply. */
  earlier?: unknown[];
};
