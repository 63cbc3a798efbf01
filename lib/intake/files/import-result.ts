import { z } from "zod";
import { formatCount, plural } from "@/lib/platform/core/format";

export const importResultSchema = z
  .object({
    format: z.enum(["json", "jsonl", "csv", "otlp", "self-improving-loop"]),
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

export const FORMAT_NAMES: Record<ImportResult["format"], string> = {
  json: "JSON",
  jsonl: "JSONL",
  csv: "CSV",
  otlp: "OTLP JSON",
  "self-improving-loop": "self-improving-loop traces",
};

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
