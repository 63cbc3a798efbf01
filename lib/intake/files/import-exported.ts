import { createHash } from "node:crypto";
import { inArray } from "drizzle-orm";
import { spans as spanRows, type Reader } from "@/db";
import { labelValue } from "@/lib/intake/otlp/evaluations";
import type { SpanImport } from "@/lib/intake/otlp/import-spans";
import { recordScores } from "@/lib/loop/record-scores";
import { reservedName, speakerOf } from "@/lib/observe/scores/rank";
import { derivedId, type NewScore } from "@/lib/observe/scores/score";
import { scoreInput } from "@/lib/observe/scores/score-input";
import { pastHorizon, retentionHorizon } from "@/lib/observe/traces/horizon";
import { chunks } from "@/lib/platform/core/collections";
import { transact, type Context } from "@/lib/platform/core/context";
import { describeIssues } from "@/lib/platform/core/errors";
import { stringifyJson, type Json } from "@/lib/platform/core/json";
import { storablePayload } from "@/lib/observe/traces/payload";
import { DAY } from "@/lib/platform/core/time";
import type { Entry } from "./entry";
import type { Attributes, Exported, ExportedScore, ExportedSpan } from "./formats/format";
import type { Reading } from "./import-options";

const SPANS_AT_ONCE = 5000;
const MAX_NOTES = 30;

export interface ExportedEntry extends Entry {
  value: Exported & { source: string };
}

export interface Stored {
  /** Of records that are scores alone. */
  scores: { accepted: number; duplicates: number };
  /** The new scores that came with spans. */
  attached: number;
  rejected: [entry: Entry, message: string][];
}

/** An id of this many hex digits, which is the tool's own, less any dashes, wherever that fits. */
function hexId(id: string, digits: number): string {
  const plain = id.replaceAll("-", "").toLowerCase();
  if (plain.length === digits && /^[\da-f]+$/.test(plain)) return plain;
  return createHash("sha256").update(id).digest("hex").slice(0, digits);
}

function toValue(value: Json): Json {
  if (typeof value === "boolean") return { boolValue: value };
  if (typeof value === "number") return { doubleValue: value };
  if (typeof value !== "object") return { stringValue: String(value) };
  try {
    return { stringValue: stringifyJson(value) };
  } catch {
    // It nests deeper than the stack reaches.
    return { stringValue: stringifyJson(storablePayload(value)) };
  }
}

const toAttributes = (attributes: Attributes): Json =>
  Object.entries(attributes).flatMap(([key, value]) => (value == null ? [] : { key, value: toValue(value) }));

function toResourceSpans(span: ExportedSpan): Json {
  const otlp = {
    traceId: hexId(span.traceId, 32),
    spanId: hexId(span.id, 16),
    parentSpanId: span.parentId ? hexId(span.parentId, 16) : null,
    name: span.name ?? "",
    kind: span.isEntry ? 2 : 1,
    startTimeUnixNano: span.start * 1000,
    endTimeUnixNano: span.end * 1000,
    status: span.error === undefined ? null : { code: 2, message: span.error },
    attributes: toAttributes(span.attributes),
    events: (span.events ?? []).map(({ name = "", time = span.end, attributes }) => ({
      name,
      timeUnixNano: time * 1000,
      attributes: toAttributes(attributes),
    })),
  };
  return {
    resource: { attributes: toAttributes(span.resource) },
    scopeSpans: [{ scope: { name: span.scope ?? "" }, spans: [otlp] }],
  };
}

/** Phoenix's annotations name a span alone. */
async function tracesOfSpans(db: Reader, scores: ExportedScore[]): Promise<Map<string, string>> {
  const ids = scores.flatMap(({ traceId, spanId }) => (spanId && !traceId ? hexId(spanId, 16) : []));
  const found = new Map<string, string>();
  for (const some of chunks([...new Set(ids)])) {
    const { id, traceId } = spanRows;
    for (const row of await db.select({ id, traceId }).from(spanRows).where(inArray(id, some)))
      found.set(row.id, row.traceId);
  }
  return found;
}

/** The score, what is wrong with it, or null if it has no number. */
function toScore(
  given: ExportedScore & { source: string },
  traceOf: Map<string, string>,
  { agentId, notes }: Reading,
  isOperator: boolean,
): NewScore | string | null {
  const { name, label, sessionId, source, time } = given;
  const written = given.value ?? labelValue(label);
  if (written === undefined) {
    if (notes.size < MAX_NOTES)
      notes.add(`Values of "${name?.slice(0, 100)}" that are no number were left out.`);
    return null;
  }
  const spanId = given.spanId ? hexId(given.spanId, 16) : null;
  const traceId = given.traceId ? hexId(given.traceId, 32) : spanId && traceOf.get(spanId);
  if (spanId && !traceId)
    return "names a span that was not imported in the last day; import the spans first, or add a trace_id";
  if (!traceId && !sessionId) return "is a score of neither a trace nor a session";
  if (!traceId && !agentId) return "is a session's score; set the agent";

  const target = traceId ? { traceId } : { agentId, sessionId };
  const value =
    typeof written === "string" ? (labelValue(written) ?? Number(written.replace(",", "."))) : written;
  const { data, error } = scoreInput.safeParse({ ...target, name, value, comment: given.comment ?? label });
  if (error) return describeIssues(error);
  const score = {
    ...data,
    id: derivedId(source, given.id, target, spanId, data.name, data.value, given.isByPerson),
    spanId: traceId ? spanId : null,
    at: time === undefined ? undefined : Math.floor(time / 1000),
    ...speakerOf(isOperator, { source, rank: given.isByPerson ? "person" : "machine" }),
  };
  return reservedName(score) ?? score;
}

/** Stores a batch of another tool's records. Spans go the way of OTLP, which alone decides what a run is. */
export async function importExported(
  context: Context,
  entries: ExportedEntry[],
  spans: SpanImport,
  reading: Reading,
  isOperator: boolean,
): Promise<Stored> {
  const stored: Stored = { scores: { accepted: 0, duplicates: 0 }, attached: 0, rejected: [] };
  const horizon = await retentionHorizon(context.db.read);
  // Checked here, where a span's line is still known.
  const fault = ({ start, end }: ExportedSpan) =>
    (start / 1000 < horizon && `start: ${pastHorizon(horizon)}`) ||
    (Math.max(start, end) / 1000 > context.now + DAY && "ends over a day in the future");
  const timely = entries.filter((entry) => {
    const message = entry.value.spans.map(fault).find(Boolean);
    if (message) stored.rejected.push([entry, message]);
    return !message;
  });

  const all = timely.flatMap((entry) => entry.value.spans.map((span) => ({ entry, span })));
  for (const some of chunks(all, SPANS_AT_ONCE)) {
    const rejected = await spans.add({ resourceSpans: some.map(({ span }) => toResourceSpans(span)) });
    for (const message of rejected) stored.rejected.push([some[0]!.entry, `a span from here on: ${message}`]);
  }

  const given = timely.flatMap((entry) => entry.value.scores.map((score) => ({ entry, score })));
  const traceOf = await tracesOfSpans(
    context.db.read,
    given.map(({ score }) => score),
  );
  const [alone, attached] = [[] as NewScore[], [] as NewScore[]];
  const entryOf = new Map<NewScore, Entry>();
  for (const { entry, score } of given) {
    const read = toScore({ ...score, source: entry.value.source }, traceOf, reading, isOperator);
    const isAlone = entry.value.spans.length === 0;
    if (typeof read === "string") stored.rejected.push([entry, isAlone ? read : `a score: ${read}`]);
    else if (read) {
      (isAlone ? alone : attached).push(read);
      entryOf.set(read, entry);
    }
  }
  async function record(scores: NewScore[]): Promise<Stored["scores"]> {
    const before = stored.rejected.length;
    const reject = (message: string, index: number) =>
      stored.rejected.push([entryOf.get(scores[index]!)!, message]);
    const added =
      scores.length === 0 ? [] : await transact(context, (write) => recordScores(write, scores, reject));
    return {
      accepted: added.length,
      duplicates: scores.length - added.length - (stored.rejected.length - before),
    };
  }
  stored.attached = (await record(attached)).accepted;
  stored.scores = await record(alone);
  return stored;
}
