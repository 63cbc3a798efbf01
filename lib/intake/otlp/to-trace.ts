import { MAX_RUN_SCHEMAS } from "@/lib/diagnose/checks/run-schemas";
import { isJsonObject } from "@/lib/platform/core/json";
import { MAX_STEPS, type StepInput, type TraceInput } from "@/lib/observe/traces/trace-input";
import type { SpanRun } from "./find-runs";
import { withToolsOnce } from "./repeated-calls";
import { runInput, runOutput } from "./run-content";
import { runError } from "./run-error";
import type { Overrides, Span } from "./span";
import { withNamedArguments, withToolContent } from "./tool-content";

function toStep(span: Span, anchor: Span | null): StepInput {
  const { id, name, startedAt, durationMs, input, output, error, model, usage, role } = span;
  const kind = role === "llm" || role === "tool" ? role : "other";
  return {
    id,
    parentId: span === anchor ? null : span.parentId,
    kind,
    name,
    startedAt,
    durationMs,
    input,
    output,
    error,
    model,
    usage,
  };
}

/** Mastra records a model's reply on the step around the call. */
function withStepReplies(spans: Span[]): Span[] {
  const outputs = new Map(spans.map(({ id, output }) => [id, output]));
  return spans.map((span) => {
    if (span.role !== "llm" || span.output !== undefined || span.error || !span.parentId) return span;
    const reply = outputs.get(span.parentId);
    if (
      !isJsonObject(reply) ||
      typeof reply.text !== "string" ||
      !Array.isArray(reply.toolCalls) ||
      "files" in reply
    )
      return span;
    return { ...span, output: [{ role: "assistant", content: reply.text, tool_calls: reply.toolCalls }] };
  });
}

/** The attribute that gives a span's role may be among those dropped, and then its content tells. */
const lostItsUsage = ({ droppedAttributes, role, usage, error, input, output }: Span): boolean =>
  Boolean(droppedAttributes) && !usage && !error && (role ? role === "llm" : (input ?? output) !== undefined);

/** The run, with the agent that `ratchet.agent_id` names, if any. */
export function toTrace(run: SpanRun, id: string): Omit<TraceInput, "agentId"> & { agentId?: string } {
  const { anchor, spans, ancestors } = run;
  const first = spans[0]!;
  const nearestFirst = [first, ...ancestors, ...spans.slice(1)];
  const override = <K extends keyof Overrides>(name: K): Overrides[K] =>
    nearestFirst.find((span) => span.overrides[name] !== undefined)?.overrides[name] ??
    first.resourceOverrides[name];

  const startedAt =
    anchor?.startedAt ?? spans.reduce((earliest, span) => Math.min(earliest, span.startedAt), Infinity);
  const error = runError(run);
  const droppedAttributes = spans.reduce((sum, span) => sum + (span.droppedAttributes ?? 0), 0);
  const retrievers = [...new Set(spans.filter((span) => span.isRetriever).map(({ name }) => name))];
  // What the model was given comes last, and so counts.
  const holders = [
    ...spans.filter(({ role }) => role === "tool"),
    ...spans.filter(({ role }) => role === "llm"),
  ];
  const schemas = [...new Map(holders.flatMap((span) => Object.entries(span.toolSchemas ?? {})))];
  const success = anchor !== null && (override("success") ?? error === undefined);
  return {
    id,
    agentId: override("agentId"),
    configVersion: override("configVersion"),
    success,
    incomplete: anchor === null,
    startedAt,
    durationMs:
      anchor?.durationMs ??
      spans.reduce((last, span) => Math.max(last, span.startedAt - startedAt + span.durationMs), 0),
    task: anchor?.name,
    error: success ? undefined : error,
    sessionId: nearestFirst.find((span) => span.sessionId)?.sessionId,
    userId: nearestFirst.find((span) => span.userId)?.userId,
    input: runInput(run),
    output: runOutput(run, success),
    context: {
      service: first.service ?? null,
      ...(droppedAttributes > 0 && { droppedAttributes }),
      ...(spans.some(lostItsUsage) && { partialUsage: true }),
      ...(schemas.length > 0 && { toolSchemas: Object.fromEntries(schemas.slice(0, MAX_RUN_SCHEMAS)) }),
      ...(retrievers.length > 0 && { retrievers: retrievers.slice(0, 50) }),
      ...(spans.length > MAX_STEPS && { droppedSteps: spans.length - MAX_STEPS }),
    },
    steps: withNamedArguments(withToolContent(withToolsOnce(withStepReplies(spans))))
      .map((span) => toStep(span, anchor))
      .sort((a, b) => a.startedAt! - b.startedAt!),
  };
}
