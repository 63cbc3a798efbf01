import { plural } from "@/lib/platform/core/format";
import type { Result } from "@/lib/evaluate/result";
import { printableLine } from "../printable";
import type { Attempt } from "./improve";
import { failuresOf, type Failure } from "./judges";

const SHOWN_FAILURES = 15;

export interface Tally {
  caseIds: string[];
  /** How many cases pass each judge. */
  judges: { judge: string; before: number; after: number }[];
  failures: Failure[];
}

export interface Report {
  passed: boolean;
  stopped: string;
  attempts: Attempt[];
  shown: Tally;
  heldBack: Tally | null;
  warnings: string[];
}

export function tally(judges: string[], before: Result[], after: Result[]): Tally {
  const passing = (judge: string, results: Result[]): number =>
    results.length - failuresOf([judge], results).length;
  return {
    caseIds: after.map(({ id }) => id),
    judges: judges.map((judge) => ({ judge, before: passing(judge, before), after: passing(judge, after) })),
    failures: failuresOf(judges, after),
  };
}

function describeTally(name: string, { caseIds, judges, failures }: Tally): string[] {
  return [
    `${name}, ${plural(caseIds.length, "case")}:`,
    ...judges.map(({ judge, before, after }) => `* ${judge}: ${before} passed before, ${after} after.`),
    ...failures
      .slice(0, SHOWN_FAILURES)
      .map(({ judge, caseId, reason }) => `* ${caseId} fails ${judge}: ${reason}`),
    ...(failures.length > SHOWN_FAILURES ? [`* And ${failures.length - SHOWN_FAILURES} more.`] : []),
  ];
}

export function describeReport({ stopped, attempts, shown, heldBack, warnings }: Report): string {
  return [
    [stopped, ...warnings.map((warning) => `Warning: ${warning}`)],
    describeTally("Shown to the model", shown),
    heldBack ? describeTally("Held back", heldBack) : [],
    ...attempts.map(({ title, rootCause, kept, reason, flaky }, index) => [
      `${index + 1}. ${kept ? "Kept" : "Dropped"}: ${title}`,
      `Hypothesis: ${rootCause}`,
      `Result: ${reason}`,
      ...(flaky.length > 0 ? [`Flaky: ${[...new Set(flaky.map(({ caseId }) => caseId))].join(", ")}`] : []),
    ]),
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => printableLine(line, 500)).join("\n"))
    .join("\n\n");
}
