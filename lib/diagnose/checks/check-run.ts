import { severity, type Finding } from "@/lib/observe/traces/finding";
import { checkFrustration } from "./check-frustration";
import { checkReply } from "./check-reply";
import { checkTools } from "./check-tools";
import type { CheckedRun } from "./checked-run";
import type { CheckSettings } from "@/lib/agents/settings/checks";
import { readToolCalls } from "./tool-call";
import type { Toolbox } from "./toolbox";

export type { CheckedRun };

const MAX_FINDINGS = 50;
const CHARACTERS_PER_CHECK = 1_000_000;

const newBudget = () => ({ left: CHARACTERS_PER_CHECK });
const rank = (finding: Finding) => severity.options.indexOf(finding.severity);

/** The worst findings first, and those of one severity in the order of their steps. */
export function checkRun(run: CheckedRun, toolbox: Toolbox, settings: CheckSettings): Finding[] {
  const calls = readToolCalls(run, newBudget());
  const place = (finding: Finding) => finding.step ?? run.steps.length;
  return [
    ...checkTools(calls, toolbox, settings, newBudget()),
    ...(settings.reply ? checkReply(run, calls, toolbox, settings.unsupportedShare, newBudget()) : []),
    ...(settings.frustration ? checkFrustration(run, settings.frustrationPhrases, newBudget()) : []),
  ]
    .sort((a, b) => rank(a) - rank(b) || place(a) - place(b))
    .slice(0, MAX_FINDINGS);
}
