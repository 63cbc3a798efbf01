import { Refusal } from "@/lib/platform/core/errors";
import {
  exactInteger,
  isJsonNumber,
  isJsonObject,
  type Json,
  type JsonObject,
} from "@/lib/platform/core/json";
import { DAY } from "@/lib/platform/core/time";

export const MAX_REQUEST_SPANS = 50_000;
const MAX_VALUE_DEPTH = 32;

export type Attributes = Map<string, Json>;

export interface RawEvent {
  name: string;
  /** In microseconds, or NaN. */
  time: number;
  attributes: Attributes;
}

export interface RawLog extends RawEvent {
  traceId: string | null;
  spanId: string | null;
  body: Json;
  resource: Attributes;
}

/** A span as it was sent, with every spelling of ids, enums and numbers made one. */
export interface RawSpan {
  traceId: string;
  id: string;
  parentId: string | null;
  name: string;
  /** Whether its parent is in another process, whose spans may never come here. */
  isEntry: boolean;
  startedAt: number;
  durationMs: number;
  failure: string | null;
  attributes: Attributes;
  droppedAttributes: number;
  events: RawEvent[];
  /** The instrumentation that made it. */
  scope: string;
  resource: Attributes;
}

const objects = (value: Json | undefined): JsonObject[] =>
  Array.isArray(value) ? value.filter(isJsonObject) : [];
const field = (value: Json | undefined, name: string): Json | undefined =>
  isJsonObject(value) ? value[name] : undefined;
const text = (value: Json | undefined): string => (typeof value === "string" ? value : "");

function readValue(value: Json | undefined, depth: number): Json {
  if (!isJsonObject(value) || depth > MAX_VALUE_DEPTH) return null;
  if (value.arrayValue)
    return objects(field(value.arrayValue, "values")).map((item) => readValue(item, depth + 1));
  if (value.kvlistValue)
    return Object.fromEntries(readAttributes(field(value.kvlistValue, "values"), depth + 1));
  const number = value.intValue ?? value.doubleValue;
  if (typeof value.intValue === "bigint") return value.intValue;
  if (/^-?[1-9]\d{15,999}$/.test(text(value.intValue))) return exactInteger(text(value.intValue));
  if (isJsonNumber(number) || typeof number === "string")
    return Number.isFinite(Number(number)) ? Number(number) : null;
  const plain = value.stringValue ?? value.boolValue ?? value.bytesValue;
  return typeof plain === "string" || typeof plain === "boolean" ? plain : null;
}

function readAttributes(list: Json | undefined, depth = 0): Attributes {
  return new Map(objects(list).map(({ key, value }) => [text(key), readValue(value, depth)]));
}

/** The standard says hex. Encoders that follow protobuf's own JSON rules send base64. */
function readId(value: Json | undefined, bytes: number): string | null {
  const id = text(value);
  const hex =
    id.length === 2 * bytes && /^[\da-f]+$/i.test(id)
      ? id.toLowerCase()
      : Buffer.from(id, "base64").toString("hex");
  return hex.length === 2 * bytes && /[^0]/.test(hex) ? hex : null;
}

/** In microseconds, which is all that a JSON number of nanoseconds keeps. */
function readTime(value: Json | undefined): number {
  return isJsonNumber(value) || typeof value === "string" ? Math.round(Number(value) / 1000) : NaN;
}

const isOneOf = (value: Json | undefined, ...spellings: (string | number)[]): boolean =>
  typeof value !== "object" && spellings.map(String).includes(String(value));

const REMOTE_PARENT = 0x300;

function readSpan(span: JsonObject, scope: string, resource: Attributes, now: number): RawSpan | string {
  const [traceId, id] = [readId(span.traceId, 16), readId(span.spanId, 8)];
  const [start, end] = [readTime(span.startTimeUnixNano), readTime(span.endTimeUnixNano)];
  if (!traceId) return "traceId: must be 16 bytes, in hex or base64, and not zero";
  if (!id) return "spanId: must be 8 bytes, in hex or base64, and not zero";
  if (!(start > 0)) return "startTimeUnixNano: is required";
  if (Math.max(start, end || 0) / 1000 > now + DAY)
    return "endTimeUnixNano: is over a day in the future; check the sender's clock";
  const dropped = span.droppedAttributesCount;
  const parentId = readId(span.parentSpanId, 8);
  return {
    traceId,
    id,
    parentId: parentId === id ? null : parentId,
    name: text(span.name),
    isEntry:
      isOneOf(span.kind, 2, 5, "SPAN_KIND_SERVER", "SPAN_KIND_CONSUMER") ||
      (typeof span.flags === "number" && (span.flags & REMOTE_PARENT) === REMOTE_PARENT),
    startedAt: Math.floor(start / 1000),
    durationMs: Math.min(end > start ? (end - start) / 1000 : 0, 365 * DAY),
    failure: isOneOf(field(span.status, "code"), 2, "STATUS_CODE_ERROR", "ERROR")
      ? text(field(span.status, "message"))
      : null,
    attributes: readAttributes(span.attributes),
    droppedAttributes: typeof dropped === "number" && dropped > 0 ? Math.min(dropped, 2 ** 32) : 0,
    scope,
    events: objects(span.events).map((event) => ({
      name: text(event.name),
      time: readTime(event.timeUnixNano),
      attributes: readAttributes(event.attributes),
    })),
    resource,
  };
}

/** The spans of a request, or of an array of requests. A span that cannot be placed becomes a message. */
export function readRequest(body: unknown, now: number): { spans: RawSpan[]; rejected: string[] } {
  const result = { spans: [] as RawSpan[], rejected: [] as string[] };
  for (const request of Array.isArray(body) ? body : [body]) {
    if (
      !isJsonObject(request) ||
      !(Array.isArray(request.resourceSpans) || Object.keys(request).length === 0)
    ) {
      throw new Refusal("invalid", "resourceSpans: must be an array, as in an OTLP trace request");
    }
    for (const group of objects(request.resourceSpans)) {
      const resource = readAttributes(field(group.resource, "attributes"));
      for (const { span, scope } of objects(group.scopeSpans ?? group.instrumentationLibrarySpans).flatMap(
        (scope) => objects(scope.spans).map((span) => ({ span, scope: text(field(scope.scope, "name")) })),
      )) {
        if (result.spans.length + result.rejected.length === MAX_REQUEST_SPANS) {
          throw new Refusal(
            "too_large",
            `A request has at most ${MAX_REQUEST_SPANS} spans. Send it in parts.`,
          );
        }
        const read = readSpan(span, scope, resource, now);
        if (typeof read === "string") result.rejected.push(read);
        else result.spans.push(read);
      }
    }
  }
  return result;
}

/** The log records of a request that are events, which is to say that they have a name. */
export function readLogs(request: unknown): RawLog[] {
  if (!isJsonObject(request) || !(Array.isArray(request.resourceLogs) || Object.keys(request).length === 0))
    throw new Refusal("invalid", "resourceLogs: must be an array, as in an OTLP logs request");
  const events = objects(request.resourceLogs).flatMap((group) => {
    const resource = readAttributes(field(group.resource, "attributes"));
    return objects(group.scopeLogs)
      .flatMap((scope) => objects(scope.logRecords))
      .flatMap((record) => {
        const attributes = readAttributes(record.attributes);
        // Before records had a field for it, the name was an attribute.
        const name = text(record.eventName) || text(attributes.get("event.name"));
        const time = readTime(record.timeUnixNano) || readTime(record.observedTimeUnixNano);
        const [traceId, spanId] = [readId(record.traceId, 16), readId(record.spanId, 8)];
        return name
          ? { name, time, traceId, spanId, body: readValue(record.body, 0), attributes, resource }
          : [];
      });
  });
  if (events.length > MAX_REQUEST_SPANS)
    throw new Refusal("too_large", `A request has at most ${MAX_REQUEST_SPANS} events. Send it in parts.`);
  return events;
}
