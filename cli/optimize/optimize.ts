import { createHash } from "node:crypto";
import type { Case } from "@/lib/evaluate/case";
import { plural } from "@/lib/platform/core/format";
import { stringifyJson, type JsonObject } from "@/lib/platform/core/json";
import { withRetries } from "../eval/gate/run-arms";
import { readCases } from "../eval/jsonl";
import { createRunner } from "../eval/run/runner";
import { readModel } from "../model-options";
import { deliver, NOTHING_DELIVERED, type Delivery } from "./deliver";
import { improve } from "./improve";
import { loadJudges } from "./judges";
import type { OptimizeOptions } from "./options";
import { describeReport, tally, type Report, type Tally } from "./report";
import { loadSubject } from "./subject";
import { tryConfig, type Experiment } from "./try-config";

const MIN_HELD_BACK = 2;

/** Runs only once the edits are chosen, so that nothing about these cases can steer them. */
async function checkHeldBack(
  experiment: Experiment,
  cases: Case[],
  config: JsonObject,
): Promise<{ heldBack: Tally; warnings: string[] }> {
  const { subject, judges } = experiment;
  console.error(`Running ${plural(cases.length, "held-back case")}.`);
  const results = await withRetries((some) => subject.run(subject.base, some), cases);
  if (config === subject.base) return { heldBack: tally(judges.names, results, results), warnings: [] };

  const trial = await tryConfig(experiment, cases, { base: subject.base, candidate: config }, results);
  const heldBack = tally(judges.names, results, trial.results);
  const warnings = trial.faults.map((fault) => `Held-back cases got worse, a sign of overfitting. ${fault}`);
  const stillFails = heldBack.failures.some(({ judge }) => judges.targets.includes(judge));
  if (warnings.length === 0 && stillFails && !trial.helps) {
    warnings.push(
      "The edits are not shown to help on held-back cases, so they may fit only the shown cases.",
    );
  }
  return { heldBack, warnings };
}

function noneHeldBack(share: number): { heldBack: null; warnings: string[] } {
  const why = share === 0 ? "No cases were held back" : "The suite is too small to hold cases back";
  return { heldBack: null, warnings: [`${why}, so overfitting would not show.`] };
}

function describeDelivery({ diff, patchId, written }: Delivery, name: string): string {
  if (patchId) return `Proposed as patch ${patchId}, which waits for approval.\n`;
  if (!diff) return "Nothing was changed.\n";
  return `${written ? `Saved to ${name}.` : `${name} is as it was.`}\n\n${diff}`;
}

/** Whether every case passes in the end, and any edit was delivered. */
export async function optimize(source: string, options: OptimizeOptions): Promise<boolean> {
  const model = readModel(options);
  const judges = await loadJudges(options);
  const subject = await loadSubject(options, await createRunner(options, judges.grader));
  const { shown: cases, heldBack: hidden } = splitCases(await readCases(source), options.holdBack);

  console.error(`Running ${plural(cases.length, "case")} for the baseline.`);
  const baseline = await withRetries((some) => subject.run(subject.base, some), cases);
  const { maxIterations, write, maxTrials, margin } = options;
  const experiment = { subject, judges, budget: { maxTrials, margin } };
  const { config, results, ...history } = await improve({
    ...experiment,
    model,
    cases,
    baseline,
    maxIterations,
  });

  const shown = tally(judges.names, baseline, results);
  const { heldBack, warnings } =
    hidden.length > 0 ? await checkHeldBack(experiment, hidden, config) : noneHeldBack(options.holdBack);
  const passed = shown.failures.length === 0 && !heldBack?.failures.length;
  const report: Report = { passed, ...history, shown, heldBack, warnings };
  const delivery =
    config === subject.base
      ? NOTHING_DELIVERED
      : await deliver(subject, config, report, { model: model.model, write });

  if (options.json) {
    console.log(stringifyJson({ ...report, ...delivery }));
  } else {
    console.log(`${describeReport(report)}\n`);
    // As bytes, so that a piped diff still applies.
    process.stdout.write(Buffer.from(describeDelivery(delivery, subject.name)));
  }
  if (delivery.error) console.error(`ratchet: The edits were not delivered. ${delivery.error}`);
  return passed && !delivery.error;
}

/** By a hash of the id, so that neither a rerun nor a new order shows the model what was hidden before. */
function splitCases(cases: Case[], share: number): { shown: Case[]; heldBack: Case[] } {
  const count = Math.floor(cases.length * share);
  const hashOf = ({ id }: Case): string => createHash("sha256").update(id).digest("hex");
  const hidden = new Set(count < MIN_HELD_BACK ? [] : cases.map(hashOf).sort().slice(0, count));
  return {
    shown: cases.filter((each) => !hidden.has(hashOf(each))),
    heldBack: cases.filter((each) => hidden.has(hashOf(each))),
  };
}
