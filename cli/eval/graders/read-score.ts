import { describeIssues } from "@/lib/platform/core/errors";
import { scoreSchema, type Score } from "@/lib/evaluate/result";

export function readScore(answer: unknown): Score {
  const parsed = scoreSchema.safeParse(answer);
  if (parsed.success) return parsed.data;
  throw new Error(`Its answer is not {pass, score, reasoning}: ${describeIssues(parsed.error)}`);
}
