import { caseSchema } from "@/lib/evaluate/case";
import type { Result } from "@/lib/evaluate/result";
import { stringifyJson } from "@/lib/platform/core/json";

export function requiredEvidence(metadata: Result["metadata"]): string[] {
  const parsed = caseSchema.shape.requiredEvidence.safeParse(metadata.requiredEvidence);
  if (!parsed.success) throw new Error("metadata.requiredEvidence must be a list of texts.");
  return parsed.data ?? [];
}

/** JSON escapes quotes and line breaks, so the strings inside are searched as well. */
function textsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

export function missingEvidence({ output, trajectory, metadata }: Result): string[] {
  const required = requiredEvidence(metadata);
  if (required.length === 0) return [];
  const calls = trajectory.flatMap((step) =>
    step.type === "tool_call" ? [step.name, step.input, step.output] : [],
  );
  const texts = [output, ...calls.flatMap((part) => [stringifyJson(part) ?? "", ...textsIn(part)])];
  return required.filter((evidence) => !texts.some((text) => text.includes(evidence)));
}
