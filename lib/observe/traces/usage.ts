import { findPrice } from "@/lib/observe/prices/find-price";
import type { Price } from "@/lib/observe/prices/price";
import type { Usage } from "./trace";
import type { StepInput } from "./trace-input";

type UsedStep = Pick<StepInput, "id" | "parentId" | "kind" | "model" | "usage" | "error">;

/** What the step says it cost, else its tokens at its model's price. An unknown price is unknown, not zero. */
export function stepCost({ kind, model, usage }: UsedStep, prices: Price[], at: number): number | null {
  if (usage?.costUsd != null) return usage.costUsd;
  if (!model || !usage) return null;
  // Any other step has the sum of several calls, which says nothing of their tier.
  const price = findPrice(model, prices, at, kind === "llm" ? (usage.inputTokens ?? 0) : 0);
  if (!price) return null;
  const [read, written] = [usage.cacheReadTokens ?? 0, usage.cacheWriteTokens ?? 0];
  const part = (tokens: number | null | undefined, rate: number) => (rate === 0 ? 0 : (tokens ?? NaN) * rate);
  const cost =
    (part((usage.inputTokens ?? NaN) - read - written, price.input) +
      part(read, price.cacheRead) +
      part(written, price.cacheWrite) +
      part(usage.outputTokens, price.output)) /
    1e6;
  return Number.isNaN(cost) ? null : cost;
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
  at: number,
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
    costUsd: usage?.costUsd ?? runCost(steps ?? [], prices, at),
  };
}

const hasUsage = ({ usage }: UsedStep): boolean =>
  (usage?.inputTokens ?? usage?.outputTokens ?? usage?.costUsd) != null;

/** Known only if every model call has a cost, of its own or as part of a step around it. */
function runCost(steps: UsedStep[], prices: Price[], at: number): number | null {
  const used = deepest(steps, hasUsage);
  if (used.length === 0) return null;
  const calls = [...used, ...silentCalls(steps, used)];
  const costs = calls.map((step) => stepCost(step, prices, at));
  if (costs.every((cost) => cost !== null)) return sum(costs);

  const stated = deepest(steps, (step) => step.usage?.costUsd != null);
  const isCovered = within(steps, stated);
  const rest = calls
    .filter((step) => step.usage?.costUsd == null && !isCovered(step))
    .map((step) => stepCost(step, prices, at));
  return rest.every((cost) => cost !== null)
    ? sum([...stated.map((step) => step.usage!.costUsd!), ...rest])
    : null;
}

/**
 * Calls that a model answered and that report no usage, as a stream may not. Embeddings are left out: many
 * instrumentations never count their tokens, and they cost next to nothing beside the rest.
 */
function silentCalls(steps: UsedStep[], used: UsedStep[]): UsedStep[] {
  const isSilent = (step: UsedStep) =>
    step.kind === "llm" && !!step.model && !/embed/i.test(step.model) && !step.error && !hasUsage(step);
  if (!steps.some(isSilent)) return [];
  const isCounted = within(steps, used);
  return deepest(steps, (step) => hasUsage(step) || isSilent(step)).filter(
    (step) => isSilent(step) && !isCounted(step),
  );
}

/** Tells whether a step is somewhere under one of `outer`. */
function within(steps: UsedStep[], outer: UsedStep[]): (step: UsedStep) => boolean {
  const parents = new Map(steps.map((step) => [step.id, step.parentId]));
  const ids = new Set(outer.map((step) => step.id));
  return (step) => {
    for (
      let [id, depth] = [step.parentId, 0];
      id && depth < 100;
      [id, depth] = [parents.get(id), depth + 1]
    ) {
      if (ids.has(id)) return true;
    }
    return false;
  };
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
