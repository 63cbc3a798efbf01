import type { Reading } from "@/lib/intake/files/import-options";
import { TRACE_PART } from "@/lib/intake/otlp/conventions";
import { MAX_TRACE_SCORES } from "@/lib/observe/scores/score-input";
import { isJsonObject, type Json } from "@/lib/platform/core/json";
import type { Attributes, Exported, ExportedScore, ExportedSpan, RecordKind } from "./format";
import { structured, type Row } from "./row";

const KINDS: Record<string, string> = {
  GENERATION: "LLM",
  EMBEDDING: "EMBEDDING",
  TOOL: "TOOL",
  RETRIEVER: "RETRIEVER",
  AGENT: "AGENT",
  EVALUATOR: "EVALUATOR",
};
/** A table's export has a column for each score, with a list of its values. These lists are none. */
const OTHER_LISTS = /^(input|output|metadata|observations|scores|comments|(trace_?)?tags|tool_?\w+)$/i;

function toScore(score: Row, traceId?: string): ExportedScore {
  const subject = score.row("subject");
  const about = (kind: string) => (subject.text("kind") === kind ? subject.text("id") : undefined);
  // A category's number is 0 unless a score config maps it to one.
  const hasNumber = /^(NUMERIC|BOOLEAN)$/.test(score.word("dataType") ?? "NUMERIC");
  const isMapped =
    score.word("dataType") === "CATEGORICAL" && score.has("stringValue") && score.text("configId");
  return {
    id: score.text("id"),
    traceId: score.text("traceId") ?? subject.text("traceId") ?? about("trace") ?? traceId,
    sessionId: score.text("sessionId") ?? about("session"),
    name: score.text("name"),
    value: hasNumber || isMapped ? score.value("value") : undefined,
    label: score.has("stringValue") || hasNumber ? score.text("stringValue") : score.text("value"),
    comment: score.text("comment"),
    isByPerson: score.word("source") === "ANNOTATION",
    time: score.time("timestamp", "createdAt"),
  };
}

function scoreColumns(row: Row, { traceId, id, start: time }: ExportedSpan): ExportedScore[] {
  return Object.entries(row.record).flatMap(([name, cell]) => {
    const values = OTHER_LISTS.test(name) ? null : structured(cell);
    if (!Array.isArray(values) || values.some((value) => typeof value === "object")) return [];
    return values.slice(0, MAX_TRACE_SCORES).map((value) => ({
      ...{ id, traceId, name, time },
      ...(typeof value === "string" ? { label: value } : { value }),
    }));
  });
}

/** Each kind of token is counted apart: `input` leaves out `input_cached_tokens`. */
function usageOf(row: Row): Attributes {
  const [details, usage] = [row.row("usageDetails"), row.row("usage")];
  const sum = (pattern: RegExp) => {
    const names = Object.keys(details.record).filter((name) => pattern.test(name));
    return names.length > 0
      ? names.reduce((total, name) => total + (details.number(name) ?? 0), 0)
      : undefined;
  };
  const total = (side: string, older: string) =>
    sum(new RegExp(`${side}|^${older}_?tokens$`, "i")) ??
    row.number(`${side}Tokens`, `${older}Tokens`, `${side}Usage`) ??
    usage.number(side, `${older}Tokens`);
  const [input, output] = [total("input", "prompt"), total("output", "completion")];
  // Zero is what Langfuse gives where it knows no count or no price.
  return {
    "llm.cost.total":
      row.row("costDetails").number("total") || row.number("totalCost", "calculatedTotalCost") || undefined,
    ...((input || output) && {
      "llm.token_count.prompt": input,
      "llm.token_count.completion": output,
      "llm.token_count.prompt_details.cache_read": sum(/^input_cached|cache_read/),
      "llm.token_count.prompt_details.cache_write": sum(/cache_(creation|write)/),
      "llm.token_count.completion_details.reasoning": sum(/^output_reasoning/),
    }),
  };
}

function contentOf(row: Row): Attributes {
  const metadata = row.row("metadata");
  // What came over OpenTelemetry has its span's attributes there.
  const ours = Object.entries(metadata.row("attributes").record).filter(([name]) =>
    name.startsWith("ratchet."),
  );
  return {
    ...Object.fromEntries(ours),
    "input.value": row.value("input"),
    "output.value": row.value("output"),
    "session.id": row.text("sessionId"),
    "user.id": row.text("userId"),
    metadata: metadata.record,
  };
}

/** Langfuse sets the tools that a model was offered beside the messages, or in a field of their own. */
function toolsOf(observation: Row): Json | undefined {
  const byName = Object.entries(observation.row("toolDefinitions").record).map(([name, written]) => {
    const tool = structured(written);
    return { name, parameters: (isJsonObject(tool) && structured(tool.parameters)) || null };
  });
  return observation.row("input").json("tools") ?? (byName.length > 0 ? byName : undefined);
}

/** `whole` is given where the record holds all of a trace, so that a parent which is missing will never come. */
function readObservation(
  observation: Row,
  { notes }: Reading,
  whole?: { traceId?: string; ids: Set<string | undefined> },
): Exported {
  const traceId = observation.text("traceId") ?? whole?.traceId ?? observation.id("traceId");
  const [id, type] = [observation.id("id"), observation.word("type") ?? ""];
  const [start, end] = [observation.requiredTime("startTime"), observation.time("endTime")];
  if (end === undefined && type !== "EVENT")
    notes.add("Observations with no end were given a duration of 0.");
  // Langfuse 4 shows an older trace as an observation, t-ID, which an export may lack.
  const written = observation.text("parentObservationId");
  const isTop = written === `t-${traceId}` || /^true$/i.test(observation.text("isRootObservation") ?? "");
  const parentId = isTop || whole?.ids.has(written) === false ? undefined : written;
  const kind = Object.hasOwn(KINDS, type) ? KINDS[type] : "CHAIN";
  const span: ExportedSpan = {
    traceId,
    id,
    parentId,
    name: observation.text("name"),
    start,
    end: end ?? start,
    error: observation.word("level") === "ERROR" ? (observation.text("statusMessage") ?? "") : undefined,
    attributes: {
      ...contentOf(observation),
      ...usageOf(observation),
      "openinference.span.kind": kind,
      "llm.model_name": observation.text("model", "providedModelName"),
      "gen_ai.tool.definitions": kind === "LLM" ? toolsOf(observation) : undefined,
      [TRACE_PART]: parentId ? undefined : id === `t-${traceId}` ? "trace" : "top",
    },
    resource: {
      "service.name":
        observation.text("traceName") ??
        ((!parentId && kind !== "LLM" && observation.text("name")) || "langfuse"),
    },
  };
  return { spans: [span], scores: scoreColumns(observation, span) };
}

function readAll(observations: Row[], reading: Reading, traceId?: string): ExportedSpan[] {
  const ids = new Set(observations.map((observation) => observation.text("id")));
  return observations.flatMap((observation) => readObservation(observation, reading, { traceId, ids }).spans);
}

/** Its observations and scores are in the record, or beside it in `around`. */
function readTrace(trace: Row, reading: Reading, around = trace): Exported {
  const [traceId, start, latency] = [
    trace.id("id"),
    trace.requiredTime("timestamp"),
    trace.number("latency"),
  ];
  const inside = (name: string) => [...around.rows(name), ...(around === trace ? [] : trace.rows(name))];
  const parts = readAll(inside("observations"), reading, traceId);
  if (parts.length === 0) {
    reading.notes.add(
      `Traces without their observations have no steps, ${latency === undefined ? "a duration of 0, " : ""}and count as successes unless their level is ERROR. Import the observations within a day to complete them.`,
    );
  }
  const span: ExportedSpan = {
    traceId,
    id: `trace ${traceId}`,
    name: trace.text("name"),
    start,
    end: start + Math.max(latency ?? 0, 0) * 1e6,
    // Its level is the worst of its observations', and an agent may have recovered from that.
    error: trace.word("level") === "ERROR" && trace.value("output") === undefined ? "" : undefined,
    attributes: {
      ...contentOf(trace),
      ...usageOf(trace),
      "openinference.span.kind": "AGENT",
      [TRACE_PART]: "trace",
    },
    resource: { "service.name": trace.text("name") ?? "langfuse" },
  };
  return {
    spans: [span, ...parts],
    scores: [...scoreColumns(trace, span), ...inside("scores").map((score) => toScore(score, traceId))],
  };
}

const isObservation = (row: Row): boolean => row.has("id", "traceId", "type", "startTime");

export const LANGFUSE: RecordKind[] = [
  { format: "langfuse", matches: isObservation, read: readObservation },
  {
    format: "langfuse",
    matches: (row) => row.has("name", "dataType", "source") && row.hasAny("traceId", "sessionId", "subject"),
    read: (row) => ({ scores: [toScore(row)] }),
  },
  {
    format: "langfuse",
    matches: (row) =>
      row.has("id", "timestamp", "name") &&
      (row.hasAny("observations", "htmlPath", "bookmarked") || row.has("sessionId", "userId", "tags")),
    read: readTrace,
  },
  {
    format: "langfuse",
    matches: (row) => row.row("trace").has("id", "timestamp"),
    read: (row, reading) => readTrace(row.row("trace"), reading, row),
  },
  {
    format: "langfuse",
    matches: (row) => row.rows("observations").some(isObservation),
    read: (row, reading) => ({
      spans: readAll(row.rows("observations"), reading),
      scores: row.rows("scores").map((score) => toScore(score)),
    }),
  },
];
