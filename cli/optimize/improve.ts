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
import { failuresOf } from "./judges";
import { tryConfig, type ConfigComparison, type Experiment } from "./try-config";

type Fate = Pick<ConfigComparison, "kept" | "reason" | "fixed" | "broken" | "flaky">;

export type Attempt = Suggestion & Fate;

export interface Improvement {
  config: JsonObject;
  results: Result[];
  attempts: Attempt[];
  /** Why no more edits were tried. */
  stopped: string;
}

interface Task extends Experiment {
  model: ModelSettings;
  cases: Case[];
  baseline: Result[];
  maxIterations: number;
}

const REPEAT: Fate = { kept: false, reason: "It was tried before.", fixed: [], broken: [], flaky: [] };

export async function improve(task: Task): Promise<Improvement> {
  const { model, subject, judges, cases, baseline, maxIterations } = task;
  const state = { config: subject.base, results: baseline, attempts: [] as Attempt[] };
  const tried = new Set([fingerprint(subject.base)]);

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
      ? undefined
      : await tryConfig(task, cases, { base: state.config, candidate: config }, state.results);
    tried.add(fingerprint(config));
    const { kept, reason, fixed, broken, flaky } = trial ?? REPEAT;
    state.attempts.push({ ...suggestion, kept, reason, fixed, broken, flaky });
    console.error(printableLine(`${kept ? "Kept" : "Dropped"} "${suggestion.title}". ${reason}`));
    if (trial?.kept) Object.assign(state, { config, results: trial.results });
  }
}
