import type { Reading } from "@/lib/intake/files/import-options";
import { isJsonObject, type Json } from "@/lib/platform/core/json";
import type { Attributes, Exported, ExportedScore, RecordKind } from "./format";
import { structured, type Row } from "./row";

const KINDS = new Set(["LLM", "TOOL", "RETRIEVER", "EMBEDDING"]);

/** LangSmith takes objects alone, so its clients put any other value in one. */
function unwrapped(value: Json | undefined, name: string): Json | undefined {
  if (!isJsonObject(value)) return value;
  const names = Object.keys(value);
  if (names.length === 0) return undefined;
  return names.length === 1 && names[0] === name ? value[name] : value;
}

/** A message as Python's client writes it, of which a tool's result is the content. */
function toolOutput(output: Json | undefined): Json | undefined {
  return isJsonObject(output) && "tool_call_id" in output && output.status !== "error"
    ? output.content
    : output;
}

/** The server adds the totals. A run that was saved by the client has them only where the model put them. */
function usageOf(run: Row, metadata: Row): Attributes {
  const [generation] = [run.row("outputs").json("generations")].flat(2);
  const message = isJsonObject(generation) && isJsonObject(generation.message) ? generation.message : {};
  const reported = run.within(
    metadata.json("usage_metadata") ??
      run.row("outputs").json("usage_metadata") ??
      run.within(message.kwargs ?? message).json("usage_metadata"),
  );
  const input = run.number("prompt_tokens") || reported.number("input_tokens");
  const output = run.number("completion_tokens") || reported.number("output_tokens");
  // A run that used no model has zeros.
  if (!input && !output) return {};
  const details = (own: string, other: string) => run.within(run.json(own) ?? reported.json(other));
  const ofInput = details("prompt_token_details", "input_token_details");
  return {
    "llm.token_count.prompt": input ?? 0,
    "llm.token_count.completion": output ?? 0,
    "llm.token_count.prompt_details.cache_read": ofInput.number("cache_read"),
    "llm.token_count.prompt_details.cache_write": ofInput.number("cache_creation"),
    "llm.token_count.completion_details.reasoning": details(
      "completion_token_details",
      "output_token_details",
    ).number("reasoning"),
    "llm.cost.total": run.number("total_cost") || undefined,
  };
}

/** `dotted_order` is the path from the root: a start time and an id for each run on it. */
const pathOf = (run: Row): string[] =>
  run
    .text("dotted_order")
    ?.split(".")
    .map((part) => part.slice(-36)) ?? [];

function readRun(run: Row, traceId: string, parentId: string | undefined, { notes }: Reading): Exported {
  const [id, name, type] = [run.id("id", "run_id"), run.text("name"), run.id("run_type").toUpperCase()];
  const [start, end] = [run.requiredTime("start_time"), run.time("end_time")];
  const scores = Object.entries(run.row("feedback_stats").record).map(([key, stats]): ExportedScore => ({
    id,
    traceId,
    name: key,
    value: run.within(stats).number("avg"),
    time: start,
  }));
  if (end === undefined) {
    notes.add("LangSmith runs that had not ended were left out.");
    return { spans: [], scores };
  }
  const [metadata, parameters] = [
    run.row("extra").row("metadata"),
    run.row("extra").row("invocation_params"),
  ];
  const [input, output] = [unwrapped(run.json("inputs"), "input"), unwrapped(run.json("outputs"), "output")];
  const isModel = type === "LLM" || type === "EMBEDDING";
  const error = run.text("error")?.replace(/(?<=\S)\s{0,2}Traceback \(most recent call last\)[^]*/, "");
  const span = {
    traceId,
    id,
    parentId,
    name,
    start,
    end,
    error: error ?? (run.text("status") === "error" ? "" : undefined),
    attributes: {
      "openinference.span.kind": KINDS.has(type) ? type : parentId ? "CHAIN" : "AGENT",
      "input.value": type === "TOOL" ? structured(input) : input,
      "output.value": type === "TOOL" ? toolOutput(output) : output,
      // A run's own `session_id` is its project.
      "session.id": metadata.text("session_id", "thread_id", "conversation_id"),
      metadata: metadata.record,
      ...(isModel && {
        "llm.model_name": metadata.text("ls_model_name") ?? parameters.text("model", "model_name"),
        "gen_ai.tool.definitions": parameters.json("tools") ?? run.row("inputs").json("tools"),
      }),
      ...((isModel || !parentId) && usageOf(run, metadata)),
    },
    resource: { "service.name": (!parentId && !isModel && name) || "langsmith" },
  };
  return { spans: [span], scores };
}

function readTree(top: Row, reading: Reading): Exported {
  const path = pathOf(top);
  const parentId = top.text("parent_run_id") ?? path.at(-2);
  const traceId = top.text("trace_id") ?? path[0] ?? (parentId ? top.id("trace_id") : top.id("id", "run_id"));
  const runs = [{ run: top, parentId }];
  for (const { run } of runs)
    for (const child of run.rows("child_runs")) runs.push({ run: child, parentId: run.id("id", "run_id") });
  const read = runs.map(({ run, parentId }) => readRun(run, traceId, parentId, reading));
  return { spans: read.flatMap(({ spans }) => spans), scores: read.flatMap(({ scores }) => scores) };
}

export const LANGSMITH: RecordKind[] = [
  { format: "langsmith", matches: (row) => row.has("run_type", "start_time"), read: readTree },
  {
    format: "langsmith",
    matches: (row) => row.has("run_id", "key") && row.hasAny("score", "value"),
    read: (feedback) => ({
      scores: [
        {
          id: feedback.text("id"),
          traceId: feedback.text("trace_id"),
          spanId: feedback.text("run_id"),
          name: feedback.text("key"),
          value: feedback.value("score"),
          label: feedback.text("value"),
          comment: feedback.text("comment"),
          isByPerson: feedback.row("feedback_source").text("type") === "app",
          time: feedback.time("modified_at", "created_at"),
        },
      ],
    }),
  },
];
