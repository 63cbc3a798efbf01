import { groupBy } from "@/lib/platform/core/collections";
import { withLoggedContent } from "./logged-content";
import { withoutRepeatedCalls } from "./repeated-calls";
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

export const hasAny = (overrides: Overrides): boolean =>
  Object.values(overrides).some((value) => value !== undefined);
export const isWork = (span: Span): boolean => span.role === "llm" || span.role === "tool";
const isMarked = (span: Span): boolean =>
  isWork(span) || hasAny(span.overrides) || hasAny(span.resourceOverrides);

const byStart = (a: Span, b: Span): number => a.startedAt - b.startedAt || (a.id < b.id ? -1 : 1);
const endOf = (span: Span): number => span.startedAt + span.durationMs;

export const lastToEnd = (spans: Span[]): Span | undefined =>
  spans.reduce<Span | undefined>(
    (last, span) => (last && endOf(last) > endOf(span) ? last : span),
    undefined,
  );

/** The agents that take turns at a run, earliest first. One that a tool or another of them calls is none. */
export function innerAgents({ anchor, spans }: SpanRun): Span[] {
  const around = new Set([anchor?.id]);
  const agents: Span[] = [];
  for (const span of spans) {
    if (span === anchor || !around.has(span.parentId!) || isWork(span) || span.isGraphNode) continue;
    if (span.role === "agent") agents.push(span);
    else around.add(span.id);
  }
  return agents.sort((a, b) => a.startedAt - b.startedAt);
}

function withoutEvaluators(spans: Span[]): Span[] {
  const left = new Set(spans.filter((span) => span.isEvaluator));
  if (left.size === 0) return spans;
  const children = groupBy(spans, (span) => span.parentId);
  for (const span of left) for (const child of children.get(span.id) ?? []) left.add(child);
  return spans.filter((span) => !left.has(span));
}

const countedSpans = (spans: Span[]): Span[] =>
  withoutRepeatedCalls(withoutEvaluators(spans).map(withLoggedContent));

/** When this is thrown, smolagents' instrumentation never ends the run's span. So one is made from its steps. */
const LOSES_ITS_RUN = /^[\w.]*AgentGenerationError\b/;

function standIn(steps: Span[]): Span {
  const [{ startedAt, service, resourceOverrides }, last] = [steps[0]!, lastToEnd(steps)!];
  const times = { startedAt, durationMs: endOf(last) - startedAt };
  const place = { id: last.parentId!, parentId: null, isEntry: false };
  return {
    ...place,
    ...times,
    name: "run",
    role: "agent",
    error: last.error,
    service,
    overrides: {},
    resourceOverrides,
  };
}

/** The spans of a wrapped run, none of which is the run itself. */
export function asOneRun(all: Span[]): SpanRun {
  const own = countedSpans(all);
  // A wrapped evaluator is the agent.
  const spans = (own.length > 0 ? own : all).toSorted(byStart);
  const [ids, children] = [new Set(spans.map((span) => span.id)), groupBy(spans, (span) => span.parentId)];
  const ordered = new Set(spans.filter((span) => !ids.has(span.parentId!)));
  for (const span of ordered) for (const child of children.get(span.id) ?? []) ordered.add(child);
  return { anchor: null, spans: [...new Set([...ordered, ...spans])], ancestors: [] };
}

/** Splits the spans of one trace into runs. The order in which they came makes no difference. */
export function findRuns(unordered: Span[]): SpanRun[] {
  const spans = countedSpans(unordered).toSorted(byStart);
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
  const orphans = [
    ...groupBy(
      rest.filter((top) => !isWhole(top)),
      (top) => top.parentId,
    ).values(),
  ];
  const hasEnded = (steps: Span[]) => LOSES_ITS_RUN.test(lastToEnd(steps)!.error ?? "");
  for (const steps of orphans.filter(hasEnded)) {
    const anchor = standIn(steps);
    runs.push({ anchor, spans: [anchor, ...walk(steps)], ancestors: [] });
  }
  const strays = walk(orphans.filter((steps) => !hasEnded(steps)).flat());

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
