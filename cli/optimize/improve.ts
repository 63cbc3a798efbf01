import { applyChange, fingerprint } from "@/lib/agents/configs/change";
import { isRefusal } from "@/lib/platform/core/errors";
import { plural } from "@/lib/platform/core/format";
import type { JsonObject } from "@/lib/platform/core/json";
import type { Case } from "@/lib/evaluate/case";
import type { Result } from "@/lib/evaluate/result";
import type { ModelSettings } from "@/lib/platform/models/settings";
import type { Suggestion } from "@/lib/propose/suggestions/ask-for-edits";
import { printableLine } from "../printable";
import { askForAttempt } from "./ask-for-attempt";
import { failuresOf, type Judges } from "./judges";
import type { Subject } from "./subject";
import { tryConfig, type ConfigComparison } from "./try-config";

export interface Attempt extends Suggestion, Pick<ConfigComparison, "fixed" | "broken" | "flaky"> {
  kept: boolean;
  reason: string;
}

export interface Improvement {
  config: JsonObject;
  results: Result[];
  attempts: Attempt[];
  /** Why no more edits were tried. */
  stopped: string;
}

interface Task {
  model: ModelSettings;
  subject: Subject;
  judges: Judges;
  cases: Case[];
  baseline: Result[];
  maxIterations: number;
}

const REPEAT: ConfigComparison = {
  results: [],
  faults: ["It was tried before."],
  fixed: [],
  broken: [],
  flaky: [],
};

function decide({ faults, fixed }: ConfigComparison, targets: string[]): Pick<Attempt, "kept" | "reason"> {
  if (faults.length > 0) return { kept: false, reason: faults.join(" ") };
  const count = fixed.filter(({ judge }) => targets.includes(judge)).length;
  return { kept: count > 0, reason: `It fixes ${count > 0 ? plural(count, "failure") : "nothing"}.` };
}

export async function improve(task: Task): Promise<Improvement> {
  const { model, subject, judges, cases, baseline, maxIterations } = task;
  const state = { config: subject.base, results: baseline, attempts: [] as Attempt[] };
  const tried = new Set([fingerprint(subject.base)]);
  let toBeat = baseline;

  for (;;) {
    const failures = failuresOf(judges.targets, state.results);
    const curable = failures.filter(({ unjudged }) => !unjudged);
    if (failures.length === 0)
      return { ...state, stopped: `Every shown case passes ${judges.targets.join(", ")}.` };
    if (curable.length === 0) return { ...state, stopped: "A judge gave no score." };
    if (state.attempts.length === maxIterations) {
      return { ...state, stopped: `The limit of ${plural(maxIterations, "iteration")} was reached.` };
    }

    console.error(`Iteration ${state.attempts.length + 1}: ${plural(curable.length, "failure")} to fix.`);
    let suggestion: Suggestion;
    try {
      suggestion = await askForAttempt(model, subject.path, state, curable);
    } catch (error) {
      // Edits that were kept so far are still worth delivering.
      if (isRefusal(error)) return { ...state, stopped: error.message };
      throw error;
    }

    const config = applyChange(state.config, { edits: suggestion.edits });
    const trial = tried.has(fingerprint(config))
      ? REPEAT
      : await tryConfig(subject, judges, cases, { config: state.config, results: toBeat }, config);
    tried.add(fingerprint(config));
    const { results, fixed, broken, flaky } = trial;
    const { kept, reason } = decide(trial, judges.targets);
    state.attempts.push({ ...suggestion, kept, reason, fixed, broken, flaky });
    console.error(printableLine(`${kept ? "Kept" : "Dropped"} "${suggestion.title}". ${reason}`));
    if (!kept) continue;

    // An unlucky failure must not lower the bar, or the next edit could break that case unseen.
    toBeat = results.map((result, at) =>
      flaky.some(({ caseId }) => caseId === result.id) ? toBeat[at]! : result,
    );
    Object.assign(state, { config, results });
  }
}
