import { FINDING_TYPES } from "@/lib/diagnose/checks/finding-types";
import type { Finding } from "@/lib/observe/traces/finding";

/** Findings that count against a line, even in a run that succeeded. */
export interface Concern {
  bit: number;
  /** Completes "12% of runs …". */
  words: string;
  isRaisedBy(finding: Finding): boolean;
}

const isSerious = ({ severity }: Finding): boolean => severity === "critical" || severity === "high";
const familyOf = ({ type }: Finding): string | undefined => FINDING_TYPES[type]?.family;

export const CONCERNS = {
  routing: {
    bit: 1,
    words: "called a tool wrongly",
    isRaisedBy: (finding) => familyOf(finding) === "toolCalls" && isSerious(finding) && !finding.heuristic,
  },
  collaboration: {
    bit: 2,
    words: "seem to have frustrated the user or strayed from the facts",
    isRaisedBy: (finding) =>
      familyOf(finding) === "frustration" || (familyOf(finding) === "reply" && isSerious(finding)),
  },
} satisfies Record<string, Concern>;

export function concernBits(findings: Finding[]): number {
  return Object.values(CONCERNS).reduce(
    (bits, { bit, isRaisedBy }) => (findings.some(isRaisedBy) ? bits | bit : bits),
    0,
  );
}
