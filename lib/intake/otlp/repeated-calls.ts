import { groupBy } from "@/lib/platform/core/collections";
import { stringifyJson } from "@/lib/platform/core/json";
import { questionIn } from "./run-content";
import type { Span } from "./span";
import type { SpanRow } from "./span-store";

const MAX_COMPARED = 200;
const MAX_DEPTH = 10;

/** Starts are kept in whole milliseconds. */
const encloses = (outer: Span, inner: Span): boolean =>
  outer.startedAt <= inner.startedAt &&
  outer.startedAt + outer.durationMs + 1 >= inner.startedAt + inner.durationMs;

/**
 * With a framework and its model client both instrumented, each model call comes twice, and the client's span is
 * often a trace of its own. This leaves out the client's.
 */
export function withoutRepeatedCalls(rows: SpanRow[]): SpanRow[] {
  const calls = rows.filter(
    ({ span }) => span.role === "llm" && (span.usage ?? span.error ?? span.input) !== undefined,
  );
  if (new Set(calls.map(({ span }) => span.scope)).size < 2) return rows;
  const alike = groupBy(calls, ({ span: { service, usage, error, input } }) =>
    stringifyJson([service, usage?.inputTokens, usage?.outputTokens, !error, questionIn(input)]),
  );
  const repeats = new Set<SpanRow>();
  for (const group of alike.values()) {
    group.sort((a, b) => a.span.startedAt - b.span.startedAt || b.span.durationMs - a.span.durationMs);
    const open: SpanRow[] = [];
    for (const row of group) {
      const { traceId, span } = row;
      const place = open.findLastIndex(
        (outer) =>
          outer.span.scope !== span.scope &&
          encloses(outer.span, span) &&
          // Directly under the other, its usage counts once as it is.
          (outer.traceId === traceId ? span.parentId !== outer.id : span.parentId === null),
      );
      if (place >= 0) {
        repeats.add(row);
        open.splice(place, 1);
      } else if (span.parentId !== null && open.push(row) > MAX_COMPARED) open.shift();
    }
  }
  return rows.filter((row) => !repeats.has(row));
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
