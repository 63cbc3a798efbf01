import type { Usage } from "./trace";
import type { StepInput, TraceInput } from "./trace-input";

/** A run's own figures win. A missing one is the sum over its steps, or unknown if no step has it. */
export function runUsage({ usage, steps }: TraceInput): Usage {
  const total = (field: keyof Usage) => usage?.[field] ?? sumAtDeepest(steps ?? [], field);
  return {
    inputTokens: total("inputTokens"),
    outputTokens: total("outputTokens"),
    costUsd: total("costUsd"),
  };
}

/** Frameworks repeat a call's usage on the steps around it, so only the deepest step that has it counts. */
function sumAtDeepest(steps: StepInput[], field: keyof Usage): number | null {
  const reporting = steps.filter((step) => step.usage?.[field] != null);
  if (reporting.length === 0) return null;

  const parents = new Map(steps.map((step) => [step.id, step.parentId]));
  const enclosing = new Set<string | null | undefined>();
  for (const step of reporting) {
    for (let id = step.parentId; id && !enclosing.has(id); id = parents.get(id)) enclosing.add(id);
  }
  const sum = reporting.reduce(
    (total, step) => total + (enclosing.has(step.id) ? 0 : step.usage![field]!),
    0,
  );
  return Math.min(sum, Number.MAX_SAFE_INTEGER);
}
