import { groupBy } from "@/lib/platform/core/collections";
import type { Overrides, Span } from "./span";

/** The spans of one run. */
export interface SpanRun {
  /** The span that the run is. Null when that never came, and the run is incomplete. */
  anchor: Span | null;
  /** Outermost first, the anchor included. */
  spans: Span[];
  /** The spans around the anchor, nearest first. */
  ancestors: Span[];
}

const hasAny = (overrides: Overrides): boolean =>
  Object.values(overrides).some((value) => value !== undefined);
const isWork = (span: Span): boolean => span.role === "llm" || span.role === "tool";
const isMarked = (span: Span): boolean =>
  isWork(span) || hasAny(span.overrides) || hasAny(span.resourceOverrides);

/** Splits the spans of one trace into runs. The order in which they came makes no difference. */
export function findRuns(unordered: Span[]): SpanRun[] {
  const spans = unordered.toSorted((a, b) => a.startedAt - b.startedAt || (a.id < b.id ? -1 : 1));
  const byId = new Map(spans.map((span) => [span.id, span]));
  const children = groupBy(spans, (span) => span.parentId);

  // LangGraph's instrumentation calls any node named "agent" an agent, and the graph around it a mere chain.
  const isAgent = (span: Span) =>
    !span.isGraphNode &&
    (span.role === "agent" ||
      (span.role === "other" && Boolean(children.get(span.id)?.some((child) => child.isGraphNode))));

  /** Breadth first from `start`, without going below a span at which `stops`. */
  function walk(start: Span[], stops: (span: Span) => boolean = () => false): Span[] {
    const found = [...start];
    for (const span of found)
      if (!stops(span)) for (const child of children.get(span.id) ?? []) found.push(child);
    return found;
  }

  function runFrom(anchor: Span): SpanRun {
    const ancestors: Span[] = [];
    for (let span = byId.get(anchor.parentId!); span; span = byId.get(span.parentId!)) ancestors.push(span);
    return { anchor, spans: walk([anchor]), ancestors };
  }

  const tops = spans.filter((span) => !byId.has(span.parentId!));
  const isWhole = (top: Span) =>
    top.parentId === null ||
    (!isWork(top) && (top.isEntry || top.overrides.agentId !== undefined) && !top.isGraphNode);
  const runs = walk(tops, isAgent).filter(isAgent).map(runFrom);
  const rest = tops.filter((top) => !walk([top], isAgent).some(isAgent));
  const strays = walk(rest.filter((top) => !isWhole(top)));

  for (const top of rest.filter(isWhole)) {
    const ownsStrays = runs.length === 0 && top.parentId === null && strays.some(isMarked);
    if (ownsStrays || walk([top]).some(isMarked)) runs.push(runFrom(top));
  }

  // With the root in, strays only lack a span in between. Without it, what they belong to has not ended.
  const hasRoot = tops.some((top) => top.parentId === null);
  if (hasRoot && runs.length === 1) runs[0]!.spans = [...runs[0]!.spans, ...strays];
  else if (strays.some(isWork) || strays.some((span) => hasAny(span.overrides)))
    runs.push({ anchor: null, spans: strays, ancestors: [] });
  return runs;
}
