import { priceOf, type Price } from "@/lib/observe/prices/price";
import type { Usage } from "./trace";
import type { StepInput } from "./trace-input";

type UsedStep = Pick<StepInput, "id" | "parentId" | "model" | "usage">;

/** What the step says it cost, else its tokens at its model's price. An unknown price is unknown, not zero. */
export function stepCost({ model, usage }: UsedStep, prices: Price[]): number | null {
  if (usage?.costUsd != null) return usage.costUsd;
  const price = model ? priceOf(model, prices) : undefined;
  if (!price) return null;
  const part = (tokens: number | null | undefined, rate: number) => (rate === 0 ? 0 : (tokens ?? NaN) * rate);
  const cost =
    (part(usage?.inputTokens, price.inputUsdPerMillion) +
      part(usage?.outputTokens, price.outputUsdPerMillion)) /
    1e6;
  return usage && !Number.isNaN(cost) ? cost : null;
}

export function toUsage(usage: Partial<Usage>): Usage {
  return {
    inputTokens: usage.inputTokens ?? null,
    outputTokens: usage.outputTokens ?? null,
    cacheReadTokens: usage.cacheReadTokens ?? null,
    cacheWriteTokens: usage.cacheWriteTokens ?? null,
    reasoningTokens: usage.reasoningTokens ?? null,
    costUsd: usage.costUsd ?? null,
  };
}

/** A run's own figures win. A missing one is the sum over its steps. */
export function runUsage(
  { usage, steps }: { usage?: StepInput["usage"]; steps?: UsedStep[] | null },
  prices: Price[],
): Usage {
  const tokens = (field: Exclude<keyof Usage, "costUsd">) =>
    usage?.[field] ??
    sum(deepest(steps ?? [], (step) => step.usage?.[field] != null).map((step) => step.usage![field]!));
  return {
    inputTokens: tokens("inputTokens"),
    outputTokens: tokens("outputTokens"),
    cacheReadTokens: tokens("cacheReadTokens"),
    cacheWriteTokens: tokens("cacheWriteTokens"),
    reasoningTokens: tokens("reasoningTokens"),
    costUsd: usage?.costUsd ?? runCost(steps ?? [], prices),
  };
}

/** Known only if every step that used tokens has a cost, of its own or as part of a step around it. */
function runCost(steps: UsedStep[], prices: Price[]): number | null {
  const used = deepest(
    steps,
    ({ usage }) => (usage?.inputTokens ?? usage?.outputTokens ?? usage?.costUsd) != null,
  );
  const costs = used.map((step) => stepCost(step, prices));
  if (costs.every((cost) => cost !== null)) return sum(costs);

  const stated = deepest(steps, (step) => step.usage?.costUsd != null);
  const parents = new Map(steps.map((step) => [step.id, step.parentId]));
  const covered = new Set(stated.map((step) => step.id));
  const isCovered = (step: UsedStep) => {
    for (
      let [id, depth] = [step.parentId, 0];
      id && depth < 100;
      [id, depth] = [parents.get(id), depth + 1]
    ) {
      if (covered.has(id)) return true;
    }
    return false;
  };
  const rest = used
    .filter((step) => step.usage?.costUsd == null && !isCovered(step))
    .map((step) => stepCost(step, prices));
  return rest.every((cost) => cost !== null)
    ? sum([...stated.map((step) => step.usage!.costUsd!), ...rest])
    : null;
}

function sum(values: number[]): number | null {
  return values.length === 0
    ? null
    : Math.min(
        values.reduce((total, value) => total + value),
        Number.MAX_SAFE_INTEGER,
      );
}

/** Frameworks repeat a call's usage on the steps around it, so only the deepest step that has it counts. */
function deepest(steps: UsedStep[], reports: (step: UsedStep) => boolean): UsedStep[] {
  const reporting = steps.filter(reports);
  if (reporting.length < 2) return reporting;
  const parents = new Map(steps.map((step) => [step.id, step.parentId]));
  const enclosing = new Set<string | null | undefined>();
  for (const step of reporting) {
    for (let id = step.parentId; id && !enclosing.has(id); id = parents.get(id)) enclosing.add(id);
  }
  return reporting.filter((step) => !enclosing.has(step.id));
}
