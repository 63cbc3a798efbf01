import type { RatchetOptions, Trace } from "./types.js";
import type { Warnings } from "./warnings.js";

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
