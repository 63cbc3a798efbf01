import type { Reading } from "@/lib/intake/files/import-options";
import type { ImportResult } from "@/lib/intake/files/import-result";
import type { Json } from "@/lib/platform/core/json";
import type { Row } from "./row";

export type Attributes = Record<string, Json | undefined>;

/** A span of another tool. Its ids are as that tool wrote them, and its times in microseconds. */
export interface ExportedSpan {
  traceId: string;
  id: string;
  parentId?: string;
  name?: string;
  start: number;
  end: number;
  isEntry?: boolean;
  /** Set, if only to an empty text, when it failed. */
  error?: string;
  attributes: Attributes;
  events?: { name?: string; time?: number; attributes: Attributes }[];
  resource: Attributes;
  scope?: string;
}

/** A score of another tool, on a trace, a span or a session. */
export interface ExportedScore {
  /** What tells it from other scores with its name, target and value. */
  id?: string;
  traceId?: string;
  spanId?: string;
  sessionId?: string;
  name?: string;
  value?: Json;
  label?: string;
  comment?: string;
  isByPerson?: boolean;
  /** In microseconds. */
  time?: number;
}

export interface Exported {
  spans: ExportedSpan[];
  scores: ExportedScore[];
}

/** One kind of record that another tool exports. */
export interface RecordKind {
  format: ImportResult["format"];
  /** Told by names alone, so that a CSV header is enough. */
  matches(row: Row): boolean;
  /** Throws if a value cannot be read. */
  read(row: Row, reading: Reading): Partial<Exported>;
}
