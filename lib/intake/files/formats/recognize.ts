import type { Reading } from "@/lib/intake/files/import-options";
import { isJsonObject, type Json, type JsonObject } from "@/lib/platform/core/json";
import { CONSOLE_SPANS } from "./console-spans";
import type { RecordKind } from "./format";
import { JAEGER } from "./jaeger";
import { LANGFUSE } from "./langfuse";
import { LANGSMITH } from "./langsmith";
import { PHOENIX } from "./phoenix";
import { Row } from "./row";

const KINDS = [...JAEGER, ...PHOENIX, ...CONSOLE_SPANS, ...LANGSMITH, ...LANGFUSE];

/** The members in which other tools' APIs give a page of records. */
export const PAGE_LISTS = ["data", "runs", "batches"];

const isColumns = (record: JsonObject): boolean =>
  isJsonObject(record.start_time) && Object.values(record).every(isJsonObject);

/** The kind of another tool's record that this is, if any. */
export function recognize(record: JsonObject, reading: Reading): { kind: RecordKind; row: Row } | undefined {
  if (isColumns(record)) return undefined;
  const row = new Row(record, reading);
  // Langfuse has a column for each score, and one may be called success.
  if (row.has("success") && row.hasAny("durationMs", "durationSec")) return undefined;
  const kind = KINDS.find(({ matches }) => matches(row));
  return kind && { kind, row };
}

/** The OTLP request in a record: as it is, or as Tempo or version 3 of Jaeger's API wrap it. */
export function otlpIn(
  record: JsonObject,
): { format: "otlp" | "tempo" | "jaeger"; request: Json } | undefined {
  const isRequest = (value: Json | undefined): value is JsonObject =>
    isJsonObject(value) && ("resourceSpans" in value || "resource_spans" in value);
  const { batches, trace, result } = record;
  if (Array.isArray(batches) && !("success" in record))
    return { format: "tempo", request: { resourceSpans: batches } };
  if (isRequest(trace)) return { format: "tempo", request: trace };
  if (isRequest(result)) return { format: "jaeger", request: result };
  return isRequest(record) ? { format: "otlp", request: record } : undefined;
}

/** The records in a page of an API, or in a dataframe that pandas wrote column by column. */
export function recordsIn(record: JsonObject): Json[] | undefined {
  const page = record.data ?? record.runs;
  if (Array.isArray(page)) return page;
  if (!isColumns(record)) return undefined;
  const rows = new Map(Object.keys(record.start_time!).map((index) => [index, [] as [string, Json][]]));
  for (const [name, cells] of Object.entries(record))
    for (const [index, cell] of Object.entries(cells as JsonObject)) rows.get(index)?.push([name, cell]);
  return [...rows.values()].map((cells) => Object.fromEntries(cells));
}
