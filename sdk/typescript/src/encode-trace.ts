import { snapshot } from "./snapshot.js";
import type { RatchetOptions, Trace } from "./types.js";
import type { Warnings } from "./warnings.js";

const SHORT_TEXT_CHARS = 1000;

export function encodeTrace(trace: Trace, redact: RatchetOptions["redact"], warnings: Warnings): string {
  if (!redact) return JSON.stringify(trace);
  // Taken first, because the hook may change the trace before it throws.
  const { id, agentId, success, startedAt, durationMs, configVersion } = trace;
  const facts = { id, agentId, success, startedAt, durationMs, configVersion };
  const redacted = warnings.guard("redact", () => {
    const result = redact(trace);
    if (result instanceof Promise) return result;
    if (typeof result !== "object" || result === null) throw new TypeError("it must return the trace");
    return JSON.stringify({ ...result, ...facts });
  });
  return typeof redacted === "string"
    ? redacted
    : JSON.stringify({ ...facts, context: { ratchet: { contentWithheld: true } } });
}

/** Keeps what the guard and the metrics count: the outcome, version, session, and each step's time and usage. */
export function withoutContent(json: string): string {
  const {
    id,
    agentId,
    success,
    startedAt,
    durationMs,
    configVersion,
    sessionId,
    userId,
    task,
    error,
    context,
    steps,
  } = JSON.parse(json) as Trace;
  return JSON.stringify({
    ...{ id, agentId, success, startedAt, durationMs, configVersion, sessionId, userId },
    task: shorten(task),
    error: shorten(error),
    context: { ratchet: { ...(context?.ratchet as object), contentDropped: true } },
    // `redact` may have left anything here.
    steps: Array.isArray(steps)
      ? steps.map((step) => ({ ...step, input: undefined, output: undefined, error: shorten(step?.error) }))
      : undefined,
  });
}

function shorten(text: unknown): unknown {
  return snapshot(text, { chars: SHORT_TEXT_CHARS });
}
