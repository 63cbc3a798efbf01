import { isJsonObject, type Json } from "@/lib/platform/core/json";
import { entriesIn } from "./content";
import { isWork, lastToEnd, type SpanRun } from "./find-runs";
import type { Span } from "./span";

/** How Python prints an object, which is what some instrumentation records. */
const PRINTED_OBJECT = /^[A-Z]\w*\(\w+=/;

/** What CrewAI and smolagents put around a task when they give it to the model. */
const FRAMED_TASK =
  /^(?:Current Task: (.*?)\n\nThis is the expected criteria for your final answer|New task:\n(.*))/s;

/** The user's words. After earlier turns they come with those, without which the run could not be repeated. */
export function questionIn(input: Json | undefined): Json | undefined {
  const said = entriesIn(input).flatMap((entry) =>
    entry.kind === "message" && entry.role !== "system" && entry.text
      ? { role: entry.role, content: entry.text }
      : [],
  );
  const asked = said.slice(0, said.findLastIndex(({ role }) => role === "user") + 1);
  return asked.length > 1 ? asked : asked[0]?.content;
}

/** The AI SDK gathers a whole run in one message, where the answer follows the last tool's result. */
function afterTools(output: Json | undefined): Json | undefined {
  const message = Array.isArray(output) && output.length === 1 ? output[0] : null;
  if (!isJsonObject(message) || !Array.isArray(message.parts)) return output;
  const result = message.parts.findLastIndex(
    (part) => isJsonObject(part) && part.type === "tool_call_response",
  );
  return [{ ...message, parts: message.parts.slice(result + 1) }];
}

function answerIn(output: Json | undefined): string | undefined {
  const last = entriesIn(afterTools(output)).at(-1);
  return (last?.kind === "message" && last.role === "assistant" && last.text) || undefined;
}

/** Whether this is a framework's own state, which says nothing of what was asked. */
const isState = (input: Json): boolean =>
  isJsonObject(input)
    ? "init_state" in input || "memory_step" in input || ("agent" in input && "tools" in input)
    : typeof input === "string" && PRINTED_OBJECT.test(input);

export function runInput({ spans }: SpanRun): Json | undefined {
  // A tool's arguments are the model's words, unless the tool is the run.
  const input = spans.find(
    (span, index) => span.input !== undefined && (index === 0 || span.role !== "tool"),
  )?.input;
  if (input === undefined) return undefined;
  if (isState(input)) {
    const calls = spans.filter(({ role }) => role === "llm").sort((a, b) => a.startedAt - b.startedAt);
    const question = questionIn(calls.find((call) => questionIn(call.input))?.input);
    const framed = typeof question === "string" ? FRAMED_TASK.exec(question) : null;
    return framed?.[1] ?? framed?.[2] ?? question ?? spans[0]!.firstTask ?? input;
  }
  if (!isJsonObject(input)) return questionIn(input) ?? input;
  if (typeof input.task === "string" && "additional_args" in input) return input.task;
  return questionIn(input) ?? (typeof input.prompt === "string" ? input.prompt : input);
}

/** What the run's own span gives as its answer. Structured output stays as it is. */
export function ownAnswer({ output }: Span): Json | undefined {
  if (typeof output === "string" && PRINTED_OBJECT.test(output)) return undefined;
  if (isJsonObject(output) && "tasks_output" in output) return output.json_dict ?? output.raw;
  if (isJsonObject(output) && "files" in output && "text" in output) return output.object ?? output.text;
  return answerIn(output) ?? output;
}

export function runOutput({ anchor, spans }: SpanRun, success: boolean): Json | undefined {
  const own = anchor ? ownAnswer(anchor) : undefined;
  if (own !== undefined || !anchor || !success) return own;
  // Of two spans for one model call, one inside the other, only the inner may have the answer.
  const outer = new Set(spans.flatMap(({ role, parentId }) => (role === "llm" ? [parentId] : [])));
  const work = lastToEnd(
    spans.filter(
      (span) => isWork(span) && !(span.role === "llm" && span.output === undefined && outer.has(span.id)),
    ),
  );
  const child = spans.findLast((span) => span.parentId === anchor.id && span.output !== undefined);
  // A result that a model went on to read is not the answer.
  const given = child && (child.role !== "tool" || child === work) ? ownAnswer(child) : undefined;
  if (typeof given === "string") return given;
  return (work?.role === "llm" ? answerIn(work.output) : undefined) ?? given ?? anchor.output;
}
