import type { ExportedSpan, RecordKind } from "./format";
import type { Row } from "./row";

const hex = (id: string): string => id.replace(/^0x/, "");

function fromPython(span: Row): ExportedSpan {
  const [context, status, resource] = [span.row("context"), span.row("status"), span.row("resource")];
  const parentId = span.text("parent_id");
  return {
    traceId: hex(context.id("trace_id")),
    id: hex(context.id("span_id")),
    parentId: parentId && hex(parentId),
    name: span.text("name"),
    start: span.requiredTime("start_time"),
    end: span.requiredTime("end_time"),
    isEntry: /SERVER|CONSUMER/.test(span.text("kind") ?? ""),
    error: status.text("status_code") === "ERROR" ? (status.text("description") ?? "") : undefined,
    attributes: span.row("attributes").record,
    events: span.rows("events").map((event) => ({
      name: event.text("name"),
      time: event.time("timestamp"),
      attributes: event.row("attributes").record,
    })),
    resource: (resource.has("attributes") ? resource.row("attributes") : resource).record,
  };
}

function fromNode(span: Row): ExportedSpan {
  const [start, status, parent] = [
    span.number("timestamp"),
    span.row("status"),
    span.row("parentSpanContext"),
  ];
  if (start === undefined) throw new Error("timestamp: is required");
  return {
    traceId: span.id("traceId"),
    id: span.id("id"),
    parentId: parent.text("spanId") ?? span.text("parentId"),
    name: span.text("name"),
    start,
    end: start + (span.number("duration") ?? 0),
    // The API numbers the kinds from 0, and OTLP from 1.
    isEntry: [1, 4].includes(span.number("kind") ?? 0) || parent.value("isRemote") === true,
    error: status.number("code") === 2 ? (status.text("message") ?? "") : undefined,
    attributes: span.row("attributes").record,
    events: span.rows("events").map((event) => {
      const [seconds, nanoseconds] = [event.json("time")].flat().map(Number);
      const time = seconds! * 1e6 + nanoseconds! / 1000;
      return { name: event.text("name"), time, attributes: event.row("attributes").record };
    }),
    resource: span.row("resource").row("attributes").record,
    scope: span.row("instrumentationScope").text("name"),
  };
}

export const CONSOLE_SPANS: RecordKind[] = [
  {
    format: "console",
    matches: (row) => row.has("context", "start_time", "status") && row.row("context").has("span_id"),
    read: (row) => ({ spans: [fromPython(row)] }),
  },
  {
    format: "console",
    matches: (row) => row.has("traceId", "id", "timestamp", "duration", "attributes", "status"),
    read: (row) => ({ spans: [fromNode(row)] }),
  },
];
