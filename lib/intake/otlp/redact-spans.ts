import type { Redactor } from "@/lib/platform/redaction/redactor";
import type { Attributes, RawLog, RawSpan } from "./read-request";
import { toSpan, type Span } from "./span";

// Redaction comes before anything is read from a span, since reading cuts long text.

const redactAttributes = (redactor: Redactor, attributes: Attributes): Attributes =>
  new Map(Array.from(attributes, ([name, value]) => [redactor.text(name), redactor.json(value, name)]));

export function toRedactedSpan(redactor: Redactor, raw: RawSpan): Span {
  const sent = toSpan(raw);
  const redacted = toSpan({
    ...raw,
    name: redactor.text(raw.name),
    failure: redactor.json(raw.failure),
    attributes: redactAttributes(redactor, raw.attributes),
    events: raw.events.map((event) => ({
      ...event,
      attributes: redactAttributes(redactor, event.attributes),
    })),
  });
  // What files the run stays as it was sent, as it does in a trace.
  const { role, overrides, agentName, impliedName, model, usage } = sent;
  return {
    ...{ ...redacted, role, overrides, agentName, impliedName, model, usage },
    sessionId: sent.sessionId && redactor.id(sent.sessionId),
    userId: sent.userId && redactor.id(sent.userId),
  };
}

export const redactLog = (redactor: Redactor, record: RawLog): RawLog => ({
  ...record,
  body: redactor.json(record.body),
  attributes: redactAttributes(redactor, record.attributes),
});
