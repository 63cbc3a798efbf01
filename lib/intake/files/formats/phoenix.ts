import { isJsonObject, type Json } from "@/lib/platform/core/json";
import type { Attributes, Exported, ExportedScore, ExportedSpan, RecordKind } from "./format";
import { structured, type Row } from "./row";

const MAX_DEPTH = 12;
/** Attributes that were JSON text when they were sent, and that Phoenix hands back as objects. */
const WHOLE = /(^|\.)(metadata|value|json_schema|parameters|arguments|invocation_parameters)$/;
/** Lists that were sent as one attribute for each member. */
const FLATTENED = /^(llm\.(input_messages|output_messages|tools)|retrieval\.documents)(\.|$)/;
const TEXT = /\.(value|content|text|arguments|result|messages)$/;

/** Undoes the nesting that Phoenix gives to attributes. */
function flatten(name: string, value: Json | undefined, depth = 0): [string, Json | undefined][] {
  const isOpened = Array.isArray(value) ? FLATTENED.test(name) : isJsonObject(value) && !WHOLE.test(name);
  if (!isOpened || depth === MAX_DEPTH) return [[name, value]];
  return Object.entries(value as object).flatMap(([key, own]) => flatten(`${name}.${key}`, own, depth + 1));
}

function attributesOf(span: Row): Attributes {
  const columns = Object.entries(span.record).flatMap(([column, cell]) => {
    const name = /^attributes\.(.+)/i.exec(column.trim())?.[1]?.toLowerCase();
    if (/^attributes[ _]/i.test(column))
      throw new Error("the names of the attributes' columns have lost their dots");
    if (!name || cell === null || cell === "") return [];
    if (/^llm\.(token_count|cost)\./.test(name)) return flatten(name, span.number(column));
    return flatten(name, TEXT.test(name) && !FLATTENED.test(name) ? cell : structured(cell));
  });
  const members = Object.entries(span.row("attributes").record).flatMap(([name, value]) =>
    flatten(name, value),
  );
  return regrouped([...members, ...columns]);
}

/** The REST API flattens `metadata` too. */
function regrouped(all: [string, Json | undefined][]): Attributes {
  const metadata = all.flatMap(([name, value]) =>
    name.startsWith("metadata.") ? [[name.slice(9), value]] : [],
  );
  return {
    ...(metadata.length > 0 && { metadata: Object.fromEntries(metadata) }),
    ...Object.fromEntries(all),
  };
}

function toScore(annotation: Row, traceId?: string): ExportedScore {
  const result = annotation.has("result") ? annotation.row("result") : annotation;
  return {
    // Phoenix numbers its annotations from 1 in each installation, and its dataframe may leave that out.
    id: annotation.text("identifier"),
    traceId: annotation.text("trace_id", "context.trace_id") ?? traceId,
    spanId: annotation.text("span_id", "context.span_id"),
    sessionId: annotation.text("session_id"),
    name: annotation.text("annotation_name", "name"),
    value: result.number("score", "result.score"),
    label: result.text("label", "result.label"),
    comment: result.text("explanation", "result.explanation"),
    isByPerson: annotation.word("annotator_kind") === "HUMAN",
    time: annotation.time("updated_at", "created_at"),
  };
}

/** Phoenix does not keep a span's resource, so an agent with no name takes its span's. */
function resourceOf(
  name: string | undefined,
  kind: Json | undefined,
  parentId: string | undefined,
): Attributes {
  const namesAgent = kind === "AGENT" || (kind !== "LLM" && !parentId);
  return { "service.name": (namesAgent && name) || "phoenix" };
}

function readSpan(span: Row): Exported {
  const context = span.row("context");
  const id = (name: string) => context.text(name) ?? span.id(`context.${name}`);
  const [traceId, name, parentId] = [id("trace_id"), span.text("name"), span.text("parent_id")];
  const kind = span.word("span_kind");
  return {
    spans: [
      {
        traceId,
        id: id("span_id"),
        parentId,
        name,
        start: span.requiredTime("start_time"),
        end: span.requiredTime("end_time"),
        error: span.word("status_code") === "ERROR" ? (span.text("status_message") ?? "") : undefined,
        attributes: { ...(kind !== "UNKNOWN" && { "openinference.span.kind": kind }), ...attributesOf(span) },
        events: span.rows("events").map((event) => ({
          name: event.text("name"),
          attributes: event.row("attributes").record,
        })),
        resource: resourceOf(name, kind, parentId),
      },
    ],
    scores: span.rows("annotations").map((annotation) => toScore(annotation, traceId)),
  };
}

function anyValue(value: Row): Json | undefined {
  if (!value.json("array_value"))
    return value.record.string_value ?? value.value("int_value", "double_value", "bool_value");
  return value
    .row("array_value")
    .rows("values")
    .map((item) => anyValue(item) ?? null);
}

const keyValues = (row: Row): Attributes =>
  Object.fromEntries(row.rows("attributes").map((pair) => [pair.text("key"), anyValue(pair.row("value"))]));

/** The route `spans/otlpv1` gives OTLP's spans in a plain list, with names in snake case. */
function readOtlpSpan(span: Row): ExportedSpan {
  const [name, parentId, status] = [span.text("name"), span.text("parent_span_id"), span.row("status")];
  const attributes = regrouped(Object.entries(keyValues(span)));
  return {
    traceId: span.id("trace_id"),
    id: span.id("span_id"),
    parentId,
    name,
    start: span.requiredTime("start_time_unix_nano"),
    end: span.requiredTime("end_time_unix_nano"),
    error: status.number("code") === 2 ? (status.text("message") ?? "") : undefined,
    attributes,
    events: span.rows("events").map((event) => ({ name: event.text("name"), attributes: keyValues(event) })),
    resource: resourceOf(name, attributes["openinference.span.kind"], parentId),
  };
}

const isSpan = (row: Row): boolean =>
  row.has("span_kind", "start_time") && row.hasAny("context", "context.trace_id");

export const PHOENIX: RecordKind[] = [
  {
    format: "phoenix",
    matches: (row) => row.has("annotator_kind") && row.hasAny("name", "annotation_name"),
    read: (row) => ({ scores: [toScore(row)] }),
  },
  { format: "phoenix", matches: isSpan, read: readSpan },
  {
    format: "phoenix",
    matches: (row) => row.has("trace_id", "span_id", "start_time_unix_nano"),
    read: (row) => ({ spans: [readOtlpSpan(row)] }),
  },
  {
    format: "phoenix",
    matches: (row) => row.has("traceId", "spans") && row.rows("spans").some(isSpan),
    read(trace: Row): Exported {
      const read = trace.rows("spans").map(readSpan);
      const own = trace.rows("annotations").map((annotation) => toScore(annotation, trace.id("traceId")));
      return {
        spans: read.flatMap(({ spans }) => spans),
        scores: [...own, ...read.flatMap(({ scores }) => scores)],
      };
    },
  },
];
