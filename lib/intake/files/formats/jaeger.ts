import type { Attributes, Exported, ExportedSpan, RecordKind } from "./format";
import type { Row } from "./row";

/** Jaeger and its clients leave out an id's leading zeros. */
const padded = (id: string, digits: number): string => id.padStart(digits, "0");

const tagsOf = (tags: Row[]): Attributes =>
  Object.fromEntries(tags.map((tag) => [tag.text("key"), tag.record.value]));

/** Each span gets a copy, so only the tags that are read are kept. */
function resourceOf(process: Row): Attributes {
  const ours = process.rows("tags").filter((tag) => tag.text("key")?.startsWith("ratchet."));
  return { ...tagsOf(ours.slice(0, 10)), "service.name": process.text("serviceName") };
}

function toSpan(span: Row, resources: Map<string | undefined, Attributes>): ExportedSpan {
  const traceId = padded(span.id("traceID"), 32);
  const attributes = tagsOf(span.rows("tags"));
  const parents = span.rows("references").filter((to) => padded(to.text("traceID") ?? "", 32) === traceId);
  const parent = parents.find((to) => to.text("refType") === "CHILD_OF") ?? parents[0];
  const parentId = parent?.text("spanID") ?? span.text("parentSpanID");
  const start = span.requiredTime("startTime");
  const hasFailed = String(attributes.error) === "true" || attributes["otel.status_code"] === "ERROR";
  return {
    traceId,
    id: padded(span.id("spanID"), 16),
    parentId: parentId && padded(parentId, 16),
    name: span.text("operationName"),
    start,
    end: start + (span.number("duration") ?? 0),
    isEntry: attributes["span.kind"] === "server" || attributes["span.kind"] === "consumer",
    error: hasFailed ? String(attributes["otel.status_description"] ?? "") : undefined,
    attributes,
    events: span.rows("logs").map((log) => {
      const { event, ...fields } = tagsOf(log.rows("fields"));
      return { name: String(event ?? ""), time: log.time("timestamp"), attributes: fields };
    }),
    resource: span.json("process")
      ? resourceOf(span.row("process"))
      : (resources.get(span.text("processID")) ?? {}),
    scope: String(attributes["otel.scope.name"] ?? attributes["otel.library.name"] ?? ""),
  };
}

export const JAEGER: RecordKind[] = [
  {
    format: "jaeger",
    matches: (row) => row.has("traceID", "spans", "processes"),
    read(row: Row): Partial<Exported> {
      const processes = Object.entries(row.row("processes").record);
      const resources = new Map(processes.map(([id, process]) => [id, resourceOf(row.within(process))]));
      return { spans: row.rows("spans").map((span) => toSpan(span, resources)) };
    },
  },
];
