import { recordingOfSpan } from "./recording.js";
import type { SpanAttributes } from "./types.js";

// OpenTelemetry's API keeps its globals under these symbols, so that its copies can share them.
const API = Symbol.for("opentelemetry.js.api.1");
const ACTIVE_SPAN = Symbol.for("OpenTelemetry Context Key SPAN");

interface Span {
  instrumentationScope?: { name: string };
  /** Its name in version 1. */
  instrumentationLibrary?: { name: string };
  setAttributes(attributes: SpanAttributes): unknown;
}

const marks = new WeakMap<object, SpanAttributes>();

function isQueued({ instrumentationScope, instrumentationLibrary }: Span): boolean {
  const scope = (instrumentationScope ?? instrumentationLibrary)?.name ?? "";
  return scope.includes("langchain") && process.env.LANGCHAIN_CALLBACKS_BACKGROUND !== "false";
}

/**
 * Marks each OpenTelemetry span that starts inside a run, so that Ratchet makes it a step of that run. The
 * global tracer provider gets one by itself. Add one to the `spanProcessors` of any other.
 *
 * It only sets `ratchet.run_id`, `ratchet.agent_id` and `ratchet.config_version`, of the innermost run. Spans below
 * a marked one, from any process, are steps too. Work that a run leaves going is marked for a minute after it ends.
 */
export class RunSpanProcessor {
  onStart(span: Span, parentContext?: { getValue(key: symbol): unknown }): void {
    const recording = recordingOfSpan();
    if (recording && isQueued(span)) recording.hasQueuedSpans = true;
    const attributes =
      recording?.takeSpanAttributes() ?? marks.get(parentContext?.getValue(ACTIVE_SPAN) as object);
    if (!attributes) return;
    marks.set(span, attributes);
    span.setAttributes(attributes);
  }

  onEnd(): void {}

  async forceFlush(): Promise<void> {}

  async shutdown(): Promise<void> {}
}

interface Provider {
  getDelegate?(): Provider;
  /** Version 2 of OpenTelemetry's SDK has no public way to add a processor. */
  _activeSpanProcessor?: { _spanProcessors?: unknown[] };
  /** Version 1 has, but it shuts down an exporter that the environment set up. */
  activeSpanProcessor?: { _spanProcessors?: unknown[] };
}

let latest: Provider | undefined;

/** Called for each run, since tracing may be set up after the agent, or set up again. */
export function markGlobalSpans(): void {
  const proxy = (globalThis as { [API]?: { trace?: Provider } })[API]?.trace;
  const provider = proxy?.getDelegate?.() ?? proxy;
  if (!provider || provider === latest) return;
  latest = provider;
  const processors = (provider._activeSpanProcessor ?? provider.activeSpanProcessor)?._spanProcessors;
  if (!Array.isArray(processors) || !Object.isExtensible(processors)) return;
  if (!processors.some((one) => one instanceof RunSpanProcessor)) processors.push(new RunSpanProcessor());
}
