import { formatDuration, plural } from "@/lib/platform/core/format";
import { gradeOf, type Grade, type Result } from "@/lib/evaluate/result";
import { blocks, table } from "./markdown";

export interface SummaryRow {
  id: string;
  grade: Grade;
  score: number | null;
  /** The error, else the grader's reasoning. */
  reason: string | null;
  duration: number | null;
  toolCalls: string[];
  input: string;
  output: string;
}

export function summarizeResult(result: Result): SummaryRow {
  return {
    id: result.id,
    grade: gradeOf(result),
    score: result.score?.score ?? null,
    reason: result.error || result.score?.reasoning || null,
    duration: result.timing.total ?? null,
    toolCalls: result.trajectory.flatMap((step) => (step.type === "tool_call" ? [step.name] : [])),
    input: [result.input].flat().join("\n"),
    output: result.output,
  };
}

export function countGrades(results: Result[]): Record<Grade, number> {
  const counts = { passed: 0, failed: 0, errored: 0, ungraded: 0 };
  for (const result of results) counts[gradeOf(result)] += 1;
  return counts;
}

export function summaryMarkdown(results: Result[]): string {
  const counts = Object.entries(countGrades(results)).map(([grade, count]) => `${count} ${grade}`);
  return blocks(
    `${plural(results.length, "result")}: ${counts.join(", ")}.`,
    table(
      ["Case", "Grade", "Duration", "Tool calls", "Reason"],
      results
        .map(summarizeResult)
        .map((row) => [
          row.id,
          row.grade,
          formatDuration(row.duration),
          row.toolCalls.length,
          row.reason ?? "",
        ]),
    ),
  );
}
