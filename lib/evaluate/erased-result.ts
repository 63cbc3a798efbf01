import { ERASED } from "@/lib/platform/core/text";
import type { Result } from "./result";

/** Of a case or a result. One that a person wrote may have a run's id by chance. */
export function isFromRun({
  id,
  metadata,
}: {
  id: string;
  metadata?: Record<string, unknown> | null;
}): boolean {
  return metadata?.traceId === id;
}

export function erasedResult({ id, score, error, toolErrors, timing }: Result): Result {
  return {
    ...{ id, input: ERASED, output: ERASED, trajectory: [], metadata: {}, toolErrors },
    timing: { total: timing.total },
    score: score && { pass: score.pass, score: score.score },
    error: error && ERASED,
  };
}
