import { MAX_STEPS, type StepInput, type TraceInput } from "@/lib/observe/traces/trace-input";
import type { SpanRun } from "./find-runs";
import type { Overrides, Span } from "./span";

const UNNAMED_GRAPH = "LangGraph";
export const UNKNOWN_SERVICE = "unknown_service";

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

/** The name that the instrumentation gives the agent. A span's own name is none: it often holds the model's. */
function inferredAgent({ anchor, spans }: SpanRun): string | undefined {
  if (anchor?.role === "agent") return anchor.agentName;
  const isNamedGraph =
    anchor?.role === "other" && anchor.name !== UNNAMED_GRAPH && spans.some((span) => span.isGraphNode);
  return isNamedGraph
    ? anchor.name.slice(0, 200).toWellFormed() || undefined
    : spans.find((span) => !span.isGraphNode && span.agentName)?.agentName;
}

export function toTrace(run: SpanRun, id: string): TraceInput {
  const { anchor, spans, ancestors } = run;
  const first = spans[0]!;
  const nearestFirst = [first, ...ancestors, ...spans.slice(1)];
  const override = <K extends keyof Overrides>(name: K): Overrides[K] =>
    nearestFirst.find((span) => span.overrides[name] !== undefined)?.overrides[name] ??
    first.resourceOverrides[name];

  const startedAt =
    anchor?.startedAt ?? spans.reduce((earliest, span) => Math.min(earliest, span.startedAt), Infinity);
  const success = anchor !== null && (override("success") ?? anchor.error === undefined);
  return {
    id,
    agentId: override("agentId") ?? inferredAgent(run) ?? first.service ?? UNKNOWN_SERVICE,
    configVersion: override("configVersion"),
    success,
    incomplete: anchor === null,
    startedAt,
    durationMs:
      anchor?.durationMs ??
      spans.reduce((last, span) => Math.max(last, span.startedAt - startedAt + span.durationMs), 0),
    task: anchor?.name,
    error: success ? undefined : anchor?.error,
    sessionId: nearestFirst.find((span) => span.sessionId)?.sessionId,
    input: spans.find((span) => span.input !== undefined)?.input,
    output:
      anchor?.output ??
      (success
        ? spans.filter((span) => span.parentId === anchor.id && span.output !== undefined).at(-1)?.output
        : undefined),
    context: {
      service: first.service ?? null,
      ...(spans.length > MAX_STEPS && { droppedSteps: spans.length - MAX_STEPS }),
    },
    steps: spans.map((span) => toStep(span, anchor)).sort((a, b) => a.startedAt! - b.startedAt!),
  };
}
