import { stringifyJson } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import type { Result, TrajectoryStep } from "@/lib/evaluate/result";
import { blocks, fenced, inline } from "./markdown";
import { summarizeResult, summaryMarkdown } from "./summary";

const MAX_TEXT = 4000;
const MAX_STEP = 200;
const MAX_STEPS = 50;

export function toMarkdown(results: Result[]): string {
  return blocks("# Eval results", summaryMarkdown(results), results.map(resultSection).join("\n\n"));
}

export function resultSection(result: Result): string {
  const { id, grade, reason, input, output } = summarizeResult(result);
  const steps = result.trajectory
    .slice(0, MAX_STEPS)
    .map((step, index) => `${index + 1}. ${inline(cut(describeStep(step), MAX_STEP))}`);
  return blocks(
    `## ${inline(id)}: ${grade}`,
    reason && `Reason: ${inline(cut(reason, MAX_TEXT))}`,
    result.hint && `Hint: ${inline(cut(result.hint, MAX_TEXT))}`,
    "Input:",
    fenced(cut(input, MAX_TEXT)),
    "Output:",
    fenced(cut(output, MAX_TEXT)),
    steps.length > 0 && blocks("Trajectory:", steps.join("\n")),
    result.trajectory.length > MAX_STEPS && `And ${result.trajectory.length - MAX_STEPS} more.`,
  );
}

function describeStep(step: TrajectoryStep): string {
  if (step.type === "plan") return `plan: ${stringifyJson(step.entries)}`;
  if (step.type !== "tool_call") return `${step.type}: ${step.content}`;
  const status = step.status ? ` (${step.status})` : "";
  return `tool call: ${step.name}${status} ${stringifyJson(step.input) ?? ""}`;
}
