import { parsed, type ToolEntry } from "@/lib/observe/traces/conversation";
import { groupBy } from "@/lib/platform/core/collections";
import { isJsonObject, stringifyJson, type Json } from "@/lib/platform/core/json";
import { entriesIn } from "./content";
import type { Span } from "./span";

// What a tool's span leaves out is often in the model calls around it.

const callsIn = (content: Json | undefined): ToolEntry[] =>
  entriesIn(content).filter((entry) => entry.kind === "tool");

/** LangChain records a tool's only argument without its name. */
export function withNamedArguments(spans: Span[]): Span[] {
  const isBare = ({ role, input }: Span) => role === "tool" && typeof input === "string";
  if (!spans.some(isBare)) return spans;
  const asked = new Map<string, Json>();
  for (const entry of spans.flatMap(({ role, output }) => (role === "llm" ? callsIn(output) : []))) {
    const named = parsed(entry.input);
    const values = isJsonObject(named) ? Object.values(named) : [];
    if (values.length === 1 && typeof values[0] !== "object") asked.set(`${entry.name} ${values[0]}`, named);
  }
  return spans.map((span) =>
    isBare(span) ? { ...span, input: asked.get(`${span.name} ${span.input}`) ?? span.input } : span,
  );
}

/** These tools, with the arguments that `asking` gave them and the results that `reading` was given. */
function filledIn(tools: Span[], asking: Span, reading: Span | undefined): Span[] {
  const [asked, answered] = [callsIn(asking.output), callsIn(reading?.input)];
  const request = stringifyJson(asking.output ?? null);
  // Calls that run side by side need not start in the order in which they were asked for.
  const place = ({ toolCallId }: Span) => (toolCallId ? request.indexOf(stringifyJson(toolCallId)) : -1);
  return [...groupBy(tools, ({ name }) => name)].flatMap(([name, alike]) => {
    const calls = asked.filter((call) => call.name === name);
    if (calls.length !== alike.length) return [];
    const results = answered.filter((call) => call.name === name).slice(-calls.length);
    return alike
      .sort((a, b) => place(a) - place(b))
      .map((span, index) => {
        const [{ input }, result] = [calls[index]!, results[index]];
        const output = !span.error && result?.input === input ? result.output : null;
        return {
          ...span,
          input: span.input ?? parsed(input) ?? undefined,
          output: span.output ?? parsed(output) ?? undefined,
        };
      });
  });
}

/** Where only model calls have content, as when it is logged, tools get theirs from those. */
export function withToolContent(spans: Span[]): Span[] {
  if (!spans.some(({ role, input }) => role === "tool" && input === undefined)) return spans;
  const filled = new Map<string, Span>();
  const parentOf = new Map(spans.map((span) => [span.id, span.parentId]));
  const agents = new Set(spans.flatMap((span) => (span.role === "agent" ? span.id : [])));
  const agentOf = (span: Span) => {
    let id = span.parentId;
    for (let depth = 0; id && !agents.has(id) && depth < 10; depth++) id = parentOf.get(id) ?? null;
    return id;
  };
  const work = spans
    .filter(
      ({ role, input, output }) => role === "tool" || (role === "llm" && (input ?? output) !== undefined),
    )
    .sort((a, b) => a.startedAt - b.startedAt);
  for (const steps of groupBy(work, agentOf).values()) {
    let [asking, tools] = [undefined as Span | undefined, [] as Span[]];
    for (const span of [...steps, undefined]) {
      if (span?.role === "tool") {
        tools.push(span);
        continue;
      }
      if (asking && tools.some(({ input }) => input === undefined))
        for (const tool of filledIn(tools, asking, span)) filled.set(tool.id, tool);
      [asking, tools] = [span, []];
    }
  }
  return spans.map((span) => filled.get(span.id) ?? span);
}
