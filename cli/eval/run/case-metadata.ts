import type { Case } from "@/lib/evaluate/case";

/** Results carry what grading needs from the case, so that they can be graded without it. */
export function caseMetadata({
  metadata,
  reference,
  requiredEvidence,
  failureLabels,
}: Case): Record<string, unknown> {
  return {
    ...metadata,
    ...(reference != null && { reference }),
    ...(requiredEvidence && { requiredEvidence }),
    ...(failureLabels && { failureLabels }),
  };
}
