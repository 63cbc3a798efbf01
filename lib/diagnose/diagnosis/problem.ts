import { FINDING_TYPES } from "@/lib/diagnose/checks/finding-types";
import { LATENCY_FINDING_TYPES } from "@/lib/diagnose/latency/latency-findings";
import type { Finding } from "@/lib/observe/traces/finding";
import type { RecordedTrace } from "@/lib/observe/traces/trace";
import { signatureOf } from "./signature";

const FAILURE_PREFIX = "failure:";
const FINDING_PREFIX = "finding:";

export const isProblemKey = (key: string): boolean =>
  key.startsWith(FAILURE_PREFIX) || key.startsWith(FINDING_PREFIX);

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
