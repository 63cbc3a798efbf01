import { derivedId } from "@/lib/observe/scores/score";
import { groupBy } from "@/lib/platform/core/collections";
import { entriesIn } from "./content";
import type { Span } from "./span";

// With a framework and its model client both instrumented, each model call comes twice. The framework's counts.

const MAX_COMPARED = 200;
const MAX_DEPTH = 10;

/** Equal for two reports of one model call. Null for a span that is none, or says too little. */
export function callKey({ role, service, usage, error, input }: Span): string | null {
  if (role !== "llm" || (usage ?? error ?? input) === undefined) return null;
  const question = entriesIn(input).findLast((entry) => entry.kind === "message" && entry.role === "user");
  return derivedId(service, question ?? [usage?.inputTokens, usage?.outputTokens, !error]);
}

/** Starts are kept in whole milliseconds. */
const encloses = (outer: Span, inner: Span): boolean =>
  outer.startedAt <= inner.startedAt &&
  outer.startedAt + outer.durationMs + 1 >= inner.startedAt + inner.durationMs;

/** A guardrail may put the same question to another model meanwhile. */
const usageAgrees = ({ usage: a }: Span, { usage: b }: Span): boolean =>
  !a || !b || (a.inputTokens === b.inputTokens && a.outputTokens === b.outputTokens);

/** Of calls with one key, those that repeat another and that `counts` lets that one stand for. */
export function repeatsAmong(calls: Span[], counts: (outer: Span, inner: Span) => boolean): Span[] {
  const open: Span[] = [];
  return calls
    .toSorted((a, b) => a.startedAt - b.startedAt || b.durationMs - a.durationMs)
    .filter((span) => {
      const isRepeat = open.some(
        (outer) =>
          outer.scope !== span.scope &&
          encloses(outer, span) &&
          usageAgrees(outer, span) &&
          counts(outer, span),
      );
      if (!isRepeat && span.parentId !== null && open.push(span) > MAX_COMPARED) open.shift();
      return isRepeat;
    });
}

/** The spans of a trace or a wrapped run, without the client's reports. */
export function withoutRepeatedCalls(spans: Span[]): Span[] {
  const calls = spans.filter(({ role }) => role === "llm");
  if (new Set(calls.map(({ scope }) => scope)).size < 2) return spans;
  // Directly under the other, its usage counts once as it is.
  const counts = (outer: Span, inner: Span) =>
    inner.parentId !== outer.id && Boolean(outer.usage ?? !inner.usage);
  const repeats = new Set(
    [...groupBy(calls, callKey)].flatMap(([key, alike]) => (key ? repeatsAmong(alike, counts) : [])),
  );
  return spans.filter((span) => !repeats.has(span));
}

/** An MCP call has a span in the framework, the client and the server. The outermost is the tool call. */
export function withToolsOnce(spans: Span[]): Span[] {
  const byId = new Map(spans.map((span) => [span.id, span]));
  function isRepeat(span: Span): boolean {
    let outer = byId.get(span.parentId!);
    for (let depth = 0; outer && depth < MAX_DEPTH && (outer.role ?? "other") === "other"; depth++)
      outer = byId.get(outer.parentId!);
    // A client may put the server's name before the tool's.
    return (
      outer?.role === "tool" &&
      (outer.name === span.name || (span.isMcp === true && outer.name.endsWith(span.name)))
    );
  }
  return spans.map((span) => (span.role === "tool" && isRepeat(span) ? { ...span, role: "other" } : span));
}
