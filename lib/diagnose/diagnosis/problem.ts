import { FINDING_TYPES } from "@/lib/diagnose/checks/finding-types";
import { LATENCY_FINDING_TYPES } from "@/lib/diagnose/latency/latency-findings";
import type { Finding } from "@/lib/observe/traces/finding";
import type { RecordedTrace } from "@/lib/observe/traces/trace";
import { MARKS } from "@/lib/platform/redaction/marks";

const FAILURE_PREFIX = "failure:";
const FINDING_PREFIX = "finding:";

export const PROBLEM_PREFIXES = [FAILURE_PREFIX, FINDING_PREFIX];
export const isProblemKey = (key: string): boolean =>
  PROBLEM_PREFIXES.some((prefix) => key.startsWith(prefix));

type FailedRun = Pick<RecordedTrace, "error" | "outcome" | "incomplete" | "failureClass" | "steps">;

/** A failed run's own finding, which names its class and quotes its cause. */
export function failureFinding({ error, outcome, incomplete, failureClass, steps }: FailedRun): Finding {
  const cause = error ?? outcome?.reason ?? steps.findLast((step) => step.error)?.error;
  const unexplained = incomplete
    ? "The run's end never came"
    : outcome
      ? "Marked as failed, with no reason"
      : "Failed with no error";
  return {
    type: `${failureClass ?? "other"}_failure`,
    severity: "high",
    heuristic: false,
    message: (cause || unexplained).slice(0, 500).toWellFormed(),
  };
}

export const isFailureFinding = ({ type }: Finding): boolean => type.endsWith("_failure");

/** Findings with one key are one problem: failures by their signature, others by their type and tool. */
export function problemKeyOf(finding: Finding): string {
  if (isFailureFinding(finding)) return FAILURE_PREFIX + signatureOf(finding.message);
  return `${FINDING_PREFIX}${finding.type}${finding.tool ? `:${finding.tool.slice(0, 100).toWellFormed()}` : ""}`;
}

export function describeProblem(finding: Finding): { title: string; advice: string } {
  if (isFailureFinding(finding)) {
    return {
      title: finding.message.split("\n")[0]!.slice(0, 160).toWellFormed(),
      advice: "Read these runs for the cause that they share.",
    };
  }
  const { title, advice } = FINDING_TYPES[finding.type] ?? LATENCY_FINDING_TYPES[finding.type]!;
  return { title: finding.tool ? `${title}: ${finding.tool}` : title, advice };
}

const VARIABLE_PARTS: [RegExp, string][] = [
  [/\b\w{2,10}:\/\/\S+/g, "<url>"],
  [MARKS, "<redacted>"],
  [/\S{1,64}@\S+/g, "<email>"],
  [/"[^"]{0,200}"|(?<!\w)'[^']{0,200}'|`[^`]{0,200}`/g, "<text>"],
  // Any word with a digit in it, which takes in numbers, dates, UUIDs and most other ids.
  [/#?[\w-]*\d[\w-]*(?:[.:,]\d[\w-]*)*/g, "#"],
  [/\b[a-f]{12,}\b/gi, "#"],
];

/** What errors have in common when they differ only in ids, numbers and quoted values. */
export function signatureOf(error: string | null | undefined): string {
  // Runtimes put "Error: " before a message that another sender gives bare.
  const line = (error ?? "")
    .trim()
    .slice(0, 300)
    .split("\n")[0]!
    .replace(/^Error: /, "");
  const general = VARIABLE_PARTS.reduce((text, [part, mark]) => text.replace(part, mark), line);
  return general.replace(/\s+/g, " ").toLowerCase().slice(0, 150).toWellFormed();
}
