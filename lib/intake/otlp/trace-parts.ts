import { hasAny, isWork, lastToEnd } from "./find-runs";
import type { Span } from "./span";

/**
 * Puts one root over such a trace. Its record has the name and the content; the spans at its top have the times
 * and the outcome. Either may be missing, or come in a later file.
 */
export function withOneRoot(spans: Span[]): Span[] {
  const parts = spans
    .filter(({ part }) => part)
    .sort((a, b) => a.startedAt - b.startedAt || (a.id < b.id ? -1 : 1));
  if (parts.length === 0) return spans;
  const record = parts.find(({ part }) => part === "trace");
  const tops = parts.filter(({ part, isEvaluator }) => part === "top" && !isEvaluator);
  const rest = spans.filter(({ part }) => part !== "trace");
  const [first, last] = [tops[0], lastToEnd(tops)];
  if (!first || !last) return record ? [record, ...rest] : spans;

  const isRoot = tops.length === 1 && !isWork(first);
  const startedAt = Math.min(first.startedAt, record?.startedAt ?? Infinity);
  const root: Span = {
    ...(isRoot && first),
    id: isRoot ? first.id : "trace",
    parentId: null,
    isEntry: false,
    role: "agent",
    name: record?.name || (isRoot ? first.name : (first.service ?? "")),
    service: record?.name ? record.service : first.service,
    startedAt: isRoot ? first.startedAt : startedAt,
    durationMs: isRoot ? first.durationMs : last.startedAt - startedAt + last.durationMs,
    error: isRoot || record?.output === undefined ? last.error : undefined,
    input: record?.input ?? (isRoot ? first.input : undefined),
    output: record?.output ?? (isRoot ? first.output : undefined),
    sessionId: record?.sessionId ?? first.sessionId,
    userId: record?.userId ?? first.userId,
    overrides: record && hasAny(record.overrides) ? record.overrides : first.overrides,
    resourceOverrides: {},
  };
  const below = rest.filter(({ id }) => id !== root.id);
  return [root, ...below.map((span) => (span.part ? { ...span, parentId: root.id } : span))];
}
