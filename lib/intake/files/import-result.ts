import { z } from "zod";
import { Refusal } from "@/lib/platform/core/errors";
import { formatCount, plural } from "@/lib/platform/core/format";

const FORMAT_NAMES = {
  json: "JSON",
  jsonl: "JSONL",
  csv: "CSV",
  otlp: "OTLP JSON",
  "self-improving-loop": "self-improving-loop traces",
  langfuse: "Langfuse",
  phoenix: "Phoenix",
  langsmith: "LangSmith",
  tempo: "Tempo",
  jaeger: "Jaeger",
  console: "OpenTelemetry console spans",
  "openai-chat": "OpenAI chat messages",
};

export const OTHER_FORMATS =
  "exports of Langfuse, Phoenix, LangSmith, Tempo and Jaeger, OTLP JSON, OpenTelemetry console spans, OpenAI chat JSONL, and self-improving-loop's JSONL or SQLite file";

export const importResultSchema = z
  .object({
    format: z.enum(Object.keys(FORMAT_NAMES) as (keyof typeof FORMAT_NAMES)[]),
    accepted: z.int(),
    scores: z
      .int()
      .optional()
      .describe("How many of the accepted are scores, in a file that has scores alone"),
    duplicates: z.int(),
    rejectedCount: z.int(),
    rejected: z.array(z.object({ line: z.int(), message: z.string() })).describe("The first 1,000"),
    stopped: z.string().nullable().describe("Why the file could not be read to its end"),
    notes: z.array(z.string()),
  })
  .meta({ id: "ImportResult" });

export type ImportResult = z.infer<typeof importResultSchema>;

export function unknownFormat(what = "The file is in no format that Ratchet knows"): Refusal {
  return new Refusal(
    "invalid",
    `${what}. It imports runs or scores as JSON, JSONL or CSV (with fields such as agentId, success and durationMs), and ${OTHER_FORMATS}.`,
  );
}

export function isWhole({ rejectedCount, stopped }: ImportResult): boolean {
  return rejectedCount === 0 && stopped === null;
}

export function summarize({ format, accepted, scores, duplicates, rejectedCount }: ImportResult): string {
  const runs = accepted - (scores ?? 0);
  const counts = [
    ...(runs > 0 || scores === undefined ? [plural(runs, "run")] : []),
    ...(scores === undefined ? [] : [plural(scores, "score")]),
  ];
  return `Imported ${counts.join(" and ")} from ${FORMAT_NAMES[format]}; ${formatCount(duplicates)} already stored, ${formatCount(rejectedCount)} rejected.`;
}
