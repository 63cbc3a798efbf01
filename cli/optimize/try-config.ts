import type { Case } from "@/lib/evaluate/case";
import type { Budget } from "@/lib/evaluate/gate-budget";
import type { Arms } from "@/lib/evaluate/gate-trials";
import { describeChange } from "@/lib/evaluate/gate-verdict";
import type { Result } from "@/lib/evaluate/result";
import { hasTemporaryError } from "@/lib/evaluate/temporary-error";
import { plural } from "@/lib/platform/core/format";
import type { JsonObject } from "@/lib/platform/core/json";
import { runArms } from "../eval/gate/run-arms";
import { confirmEdit, type Confirmation } from "./confirm-edit";
import { seenBy, type Judges } from "./judges";
import type { Subject } from "./subject";

export interface Experiment {
  subject: Subject;
  judges: Judges;
  budget: Budget;
}

export interface Check {
  judge: string;
  caseId: string;
}

export interface ConfigComparison {
  /** One pass over the cases under the candidate. */
  results: Result[];
  /** Why the candidate is worse, if it is shown to be. */
  faults: string[];
  /** Whether it is shown to help with a target judge. */
  helps: boolean;
  kept: boolean;
  reason: string;
  fixed: Check[];
  broken: Check[];
  flaky: Check[];
}

function explain({ gates, gains, isConfirmed }: Confirmation, faults: string[]): string {
  if (faults.length > 0) return faults.join(" ");
  if (gains.every(({ isShown, difference }) => !isShown && difference <= 0)) return "It fixes nothing.";
  const changes = gains.map(({ judge, difference, interval, fixed }) => {
    const cases = fixed.length > 0 ? ` It fixes ${plural(fixed.length, "case")}.` : "";
    return `${judge}: ${describeChange(difference, interval)}.${cases}`;
  });
  if (isConfirmed) return changes.join(" ");
  const doubts = gains.some(({ isShown }) => isShown)
    ? gates.flatMap(({ judge, reasons }) => reasons.map((reason) => `${judge}: ${reason}`))
    : ["Chance could explain that."];
  return ["Inconclusive.", ...changes, ...doubts].join(" ");
}

/** An outage under the base would make any edit look good, so it counts as a tie. A case that errs every time does not. */
function withoutOutages({ base, candidate }: Arms, earlier: Result[]): Result[] {
  const answered = new Set(earlier.filter(({ error }) => !error).map(({ id }) => id));
  return base.map((result, at) =>
    hasTemporaryError(result) && answered.has(result.id) ? candidate[at]! : result,
  );
}

/** Both configs run afresh, since the base's `earlier` failures were partly bad luck, which any edit would seem to cure. */
export async function tryConfig(
  { subject, judges, budget }: Experiment,
  cases: Case[],
  configs: Record<keyof Arms, JsonObject>,
  earlier: Result[],
): Promise<ConfigComparison> {
  const ids = cases.map(({ id }) => id);
  const look = (arms: Arms): Confirmation =>
    confirmEdit(
      ids,
      judges.names.map((judge) => ({
        judge,
        isTarget: judges.targets.includes(judge),
        arms: {
          base: seenBy(judge, withoutOutages(arms, earlier)),
          candidate: seenBy(judge, arms.candidate),
        },
      })),
      // Speed counts only through a latency judge.
      { ...budget, latencyMargin: Infinity },
    );
  const arms = await runArms(
    (arm, some) => subject.run(configs[arm], some),
    cases,
    (soFar) => look(soFar).next,
  );

  const confirmation = look(arms);
  const { gates, gains, isConfirmed } = confirmation;
  const faults = gates
    .filter(({ inconclusive }) => !inconclusive)
    .flatMap(({ judge, reasons }) => reasons.map((reason) => `${judge}: ${reason}`));
  const checks = (kind: "fixed" | "broken" | "flaky"): Check[] =>
    gates.flatMap(({ judge, [kind]: some }) => some.map((caseId) => ({ judge, caseId })));
  return {
    results: arms.candidate.slice(0, cases.length),
    faults,
    helps: gains.some(({ isShown }) => isShown),
    kept: isConfirmed,
    reason: explain(confirmation, faults),
    fixed: isConfirmed ? checks("fixed") : [],
    broken: checks("broken"),
    flaky: checks("flaky"),
  };
}
