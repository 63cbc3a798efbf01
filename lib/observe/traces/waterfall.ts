import { groupBy } from "@/lib/platform/core/collections";
import type { Step, Trace } from "./trace";

/** A step without its content, placed in the tree and in time. */
export interface WaterfallRow extends Pick<Step, "kind" | "name" | "model" | "durationMs"> {
  /** Its place in the trace's steps. */
  index: number;
  depth: number;
  offsetMs: number;
  failed: boolean;
  tokens: number | null;
  costUsd: number | null;
}

/** Each step under its parent. One with no start is drawn after the step before it. */
export function waterfall({ steps, startedAt }: Pick<Trace, "steps" | "startedAt">): WaterfallRow[] {
  const ids = new Set(steps.map((step) => step.id));
  const children = groupBy(steps.keys(), (index) =>
    ids.has(steps[index]!.parentId) ? steps[index]!.parentId : null,
  );
  const rows = new Map<number, WaterfallRow>();

  // Steps whose parents form a loop hang from no top step, so every step is also tried as a start.
  for (const start of [...(children.get(null) ?? []), ...steps.keys()]) {
    const stack = [{ index: start, depth: 0 }];
    for (let next = stack.pop(); next; next = stack.pop()) {
      const { index, depth } = next;
      if (rows.has(index)) continue;
      const { id, kind, name, model, durationMs, error, usage, ...step } = steps[index]!;
      const previous = rows.get(index - 1);
      const assumed = previous
        ? previous.offsetMs + (previous.depth < depth ? 0 : (previous.durationMs ?? 0))
        : 0;
      const tokens =
        (usage?.inputTokens ?? usage?.outputTokens ?? null) === null
          ? null
          : (usage!.inputTokens ?? 0) + (usage!.outputTokens ?? 0);
      const offsetMs = step.startedAt
        ? Math.max(Date.parse(step.startedAt) - Date.parse(startedAt), 0)
        : assumed;
      rows.set(index, {
        index,
        depth,
        offsetMs,
        kind,
        name: name.slice(0, 100),
        model,
        durationMs,
        failed: error !== null,
        tokens,
        costUsd: usage?.costUsd ?? null,
      });
      const below = id === null ? [] : (children.get(id) ?? []);
      for (const child of below.toReversed()) stack.push({ index: child, depth: depth + 1 });
    }
  }
  return [...rows.values()];
}
