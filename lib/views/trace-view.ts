import { getDiagnosedTrace } from "@/lib/diagnose/diagnosis/get-diagnosed-trace";
import type { Step } from "@/lib/observe/traces/trace";
import { waterfall } from "@/lib/observe/traces/waterfall";
import { workerQuery } from "@/lib/platform/core/workers";

/** The step to show first: the last that failed, else the last model call. */
function mostTelling(steps: Step[]): number {
  const failed = steps.findLastIndex((step) => step.error);
  return failed >= 0
    ? failed
    : Math.max(
        steps.findLastIndex((step) => step.kind === "llm"),
        0,
      );
}

/** A trace as its page shows it: a row for each step, and the content of only one. */
export const traceView = workerQuery("traceView", async (db, id: string, askedStep: number) => {
  const { steps, ...trace } = await getDiagnosedTrace(db, id);
  const selected = steps[askedStep] ? askedStep : mostTelling(steps);
  return { trace, rows: waterfall({ ...trace, steps }), selected, step: steps[selected] };
});
