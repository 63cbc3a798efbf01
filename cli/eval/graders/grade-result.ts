import path from "node:path";
import { cut } from "@/lib/platform/core/text";
import type { Result } from "@/lib/evaluate/result";
import { childEnvironment } from "../run/child-environment";
import { missingEvidence } from "./evidence";
import { verdict, type Grader } from "./grader";
import { readScore } from "./read-score";

const GRADER_FAULT = "The grader gave no score.";

const textOrNothing = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);

/** Replaces any earlier score, or earlier grader's error. A result that the target spoiled is not graded. */
export async function gradeResult(
  earlier: Result,
  grader: Grader,
  { env = childEnvironment(), cwd = "." }: { env?: NodeJS.ProcessEnv; cwd?: string } = {},
): Promise<Result> {
  const result = { ...earlier, score: undefined };
  if (result.error && !result.error.startsWith(GRADER_FAULT)) return result;
  const { id, input, output, hint, trajectory, metadata, timing } = result;
  const graderInput = {
    ...{ id, input, output, trajectory, metadata, timing },
    hint: hint ?? undefined,
    reference: textOrNothing(metadata.reference),
    cwd: path.resolve(textOrNothing(metadata.workspaceDir) ?? cwd),
  };
  try {
    const score = readScore(await grader(graderInput, env));
    const missing = missingEvidence(result).map((text) => `"${text}"`);
    if (missing.length === 0) return { ...result, score, error: undefined };
    const reasons = [
      score.pass ? "" : score.reasoning,
      `Required evidence is missing: ${missing.join(", ")}.`,
    ];
    return {
      ...result,
      score: { ...score, ...verdict(reasons.filter(Boolean).join(" ")) },
      error: undefined,
    };
  } catch (error) {
    return {
      ...result,
      error: `${GRADER_FAULT} ${cut(error instanceof Error ? error.message : String(error), 2000)}`,
    };
  }
}
