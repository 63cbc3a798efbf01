import { cut, storable } from "@/lib/platform/core/text";
import type { Finding } from "@/lib/observe/traces/finding";
import { FINDING_TYPES, type FindingType } from "./finding-types";

export type FindingDetails = Pick<Finding, "step" | "tool" | "path" | "expected" | "actual">;

const brief = (text: string, limit: number) => storable(cut(text, limit));

export function newFinding(type: FindingType, message: string, evidence: FindingDetails): Finding {
  const { family, severity } = FINDING_TYPES[type];
  const finding: Finding = {
    type,
    severity,
    message: brief(message, 500),
    heuristic: family === "reply" || family === "frustration",
  };
  if (evidence.step !== undefined) finding.step = evidence.step;
  for (const key of ["tool", "path", "expected", "actual"] as const) {
    if (evidence[key]) finding[key] = brief(evidence[key], 200);
  }
  return finding;
}
