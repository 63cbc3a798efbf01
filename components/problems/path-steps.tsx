import clsx from "clsx";
import { Check, Minus } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/platform/core/format";
import { STEPS, type ProblemView, type Step } from "@/lib/views/problem-view";

const NAMES: Record<Step, string> = {
  cases: "Cases",
  fix: "Fix",
  gate: "Gate",
  approval: "Approval",
  verdict: "Verdict",
};

/** What each step came to, if it is done. */
function resultsOf({ suite, fix, gate }: ProblemView): Record<Step, string | false | null> {
  const isApproved = fix !== null && fix.patch.status !== "proposed";
  return {
    cases: suite && plural(suite.failing + suite.passing, "case"),
    fix: fix && "Proposed",
    gate: gate !== null && gate.passed && "Passed",
    approval: isApproved && "Approved",
    verdict: fix?.patch.status === "kept" && "Kept",
  };
}

export function PathSteps({ view }: { view: ProblemView }): ReactNode {
  const [results, place] = [resultsOf(view), view.next ? STEPS.indexOf(view.next) : STEPS.length];
  const isNotPassed = (step: Step) => step === "gate" && view.gate !== null;
  return (
    <ol aria-label="Steps to a kept fix" className="grid grid-cols-5 gap-1.5 md:gap-3">
      {STEPS.map((step, index) => {
        const [result, isNext] = [results[step], index === place];
        const state = isNext ? (step === "verdict" ? "Under way" : "Next") : index < place && "Skipped";
        return (
          <li
            key={step}
            aria-current={isNext ? "step" : undefined}
            className={clsx("min-w-0 border-t-2 pt-2", result && "border-good", isNext && "border-ink")}
          >
            <p
              className={clsx(
                "flex items-center gap-1 text-xs font-medium md:text-sm",
                !result && !isNext && "text-muted",
              )}
            >
              {result && <Check aria-hidden className="hidden size-3.5 shrink-0 text-good md:block" />}
              {!result && index < place && (
                <Minus aria-hidden className="hidden size-3.5 shrink-0 md:block" />
              )}
              {NAMES[step]}
            </p>
            <p className="text-xs text-muted">{result || (isNotPassed(step) ? "Not passed" : state)}</p>
          </li>
        );
      })}
    </ol>
  );
}
