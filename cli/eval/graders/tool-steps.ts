import type { CheckedRun } from "@/lib/diagnose/checks/check-run";
import type { TrajectoryStep } from "@/lib/evaluate/result";
import type { Json } from "@/lib/platform/core/json";

/** A result's tool calls, as the checks on live runs read them. */
export function toolSteps(trajectory: TrajectoryStep[]): CheckedRun["steps"] {
  return trajectory
    .filter((step) => step.type === "tool_call")
    .map((call) => ({
      kind: "tool",
      name: call.name,
      input: (call.input ?? null) as Json,
      output: (call.output ?? null) as Json,
      error: call.status === "failed" ? "The call failed." : null,
    }));
}
