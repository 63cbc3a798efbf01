export const TRACE_ID = "5b8efff798038103d269b633813fc60c";

export function anyValue(value) {
  if (typeof value === "string") return { stringValue: value };
  if (typeof value === "boolean") return { boolValue: value };
  if (value === null) return {};
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  if (typeof value === "object") return { kvlistValue: { values: keyValues(value) } };
  return Number.isInteger(value) ? { intValue: String(value) } : { doubleValue: value };
}

export const keyValues = (attributes) =>
  Object.entries(attributes).map(([key, value]) => ({ key, value: anyValue(value) }));
export const spanId = (number) => number.toString(16).padStart(16, "a");

/** A span in OTLP's JSON. Ids are small numbers here, and a parent of 0 is none. */
export function span(
  id,
  parent,
  attributes = {},
  { at = Date.parse("2026-03-02T11:59:00Z") + id, ms = 100, ...fields } = {},
) {
  return {
    traceId: TRACE_ID,
    spanId: spanId(id),
    parentSpanId: parent ? spanId(parent) : "",
    name: `span ${id}`,
    startTimeUnixNano: `${at}000000`,
    endTimeUnixNano: `${at + ms}000000`,
    attributes: keyValues(attributes),
    ...fields,
  };
}

export function otlpRequest(spans, resource = { "service.name": "shop" }) {
  return { resourceSpans: [{ resource: { attributes: keyValues(resource) }, scopeSpans: [{ spans }] }] };
}
