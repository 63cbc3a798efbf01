import { formatPercent, plural } from "@/lib/platform/core/format";
import type { Budget } from "./gate-budget";
import { estimateChange, roundsOf, type Estimate, type Pair } from "./gate-interval";
import { slowdownOf } from "./gate-latency";
import {
  findBreaks,
  nextTrials,
  pairsOf,
  pairUp,
  passes,
  trialsByCase,
  type Arms,
  type CaseTrials,
  type PairedCase,
} from "./gate-trials";
import { describeChange, formatPoints, type GateVerdict } from "./gate-verdict";
import { checkOf } from "./replay-check";
import { gradeOf, type Result } from "./result";
import { hasTemporaryError } from "./temporary-error";

/** This many errors, and nothing else, are not temporary. */
const LASTING_ERRORS = 3;

export interface GateRule extends Budget {
  latencyMargin: number;
}

const isAnswered = (result: Result): boolean => ["passed", "failed"].includes(gradeOf(result));
const isErrorFree = (result: Result): boolean => isAnswered(result) && !result.retriedErrors?.length;
const isLoss = ([base, candidate]: Pair): boolean => base && !candidate;
const netGain = (pairs: Pair[]): number => pairs.reduce((sum, [base, next]) => sum + +next - +base, 0);
const idsOf = (cases: { id: string }[]): string[] => cases.map(({ id }) => id);
const named = (ids: string[]): string =>
  `${plural(ids.length, "case")}: ${ids.slice(0, 5).join(", ")}${ids.length > 5 ? ", …" : ""}`;
const points = (share: number): string => `${formatPoints(Math.abs(share)).replace("+", "")} points`;

/** An error under the base is fine where the patch cures it. */
const hasNoAnswer = ({ base, candidate }: CaseTrials): boolean =>
  !candidate.some(isAnswered) || (!base.some(isAnswered) && !candidate.some(passes));

/** A case made from a run that threw, which the patch does not cure. That is a known failure, and no broken set-up. */
const stillThrows = ({ base, candidate }: CaseTrials): boolean =>
  checkOf(base[0]!)?.kind === "no_error" && ![...base, ...candidate].some(isAnswered);

/**
 * A handful of cases can never rule a fall out, so they pass if none did worse. A case that ran again because it
 * did worse is judged on those trials alone.
 */
function isNoWorse(graded: PairedCase[]): boolean {
  const rounds = roundsOf(pairsOf(graded));
  return graded.every(({ pairs }) => netGain(pairs.slice(pairs.length > rounds ? rounds : 0)) >= 0);
}

/**
 * The verdict on the trials so far, and the cases to run once more under each config. The verdict stands when
 * there are none. Each case's results must be in the order in which they were run.
 */
export function judgeGate(
  caseIds: string[],
  arms: Arms,
  { maxTrials, margin, latencyMargin }: GateRule,
): { verdict: GateVerdict; next: string[] } {
  const cases = trialsByCase(caseIds, arms);
  const count = (isCounted: (result: Result) => boolean): GateVerdict["trials"] => ({
    base: cases.flatMap(({ base }) => base).filter(isCounted).length,
    candidate: cases.flatMap(({ candidate }) => candidate).filter(isCounted).length,
  });
  const totals = { margin, trials: count(() => true), errors: count((result) => !isErrorFree(result)) };
  const missing = idsOf(cases.filter(({ base, candidate }) => base.length === 0 || candidate.length === 0));
  if (cases.length === 0 || missing.length > 0) {
    const reasons = [cases.length === 0 ? "The suite has no cases." : `No result for ${named(missing)}.`];
    const nothing = { fixed: [], broken: [], flaky: [], difference: null, interval: null };
    const summary = "Nothing was compared.";
    return {
      verdict: { passed: false, inconclusive: false, reasons, summary, ...nothing, ...totals },
      next: [],
    };
  }

  const estimate = (paired: PairedCase[]): Estimate => estimateChange(pairsOf(paired), maxTrials);
  // Errors are weighed apart from grades, and before any retry, so that retries cannot hide a patch that causes them.
  const [graded, errorFree] = [pairUp(cases, passes), pairUp(cases, isErrorFree)];
  // An outage under the base must not make the patch look good.
  const cautious = pairUp(cases, (each, arm) => passes(each) || (arm === "base" && hasTemporaryError(each)));
  const [change, errorChange] = [estimate(graded), estimate(errorFree)];
  const [breaks, errorBreaks] = [findBreaks(graded), findBreaks(errorFree)];
  const slowdown = slowdownOf(cases, latencyMargin);
  const isAgentRunning = arms.candidate.some(passes);
  const unanswered = graded.filter(
    (_, at) => hasNoAnswer(cases[at]!) && !(isAgentRunning && stillThrows(cases[at]!)),
  );
  const isOutage = unanswered.length === cases.length && cases.length >= LASTING_ERRORS;

  const isFallRuledOut = estimate(cautious).interval[0] > -margin;
  const areErrorsRuledOut = errorChange.interval[0] > -margin;
  const suspects = [...breaks.suspects, ...errorBreaks.suspects];
  const wanted = nextTrials(
    graded,
    [...suspects, ...unanswered.map((each) => ({ ...each, isStrong: false }))],
    !isFallRuledOut || !areErrorsRuledOut || slowdown.isPastMargin,
    maxTrials,
  );
  const isLast = wanted.length === 0;

  const shown = (found: typeof breaks): string[] => [
    ...found.broken,
    ...idsOf(found.suspects.filter(({ isStrong }) => isLast && isStrong)),
  ];
  const errored = new Set([
    ...idsOf(unanswered.filter(({ pairs }) => isLast || isOutage || pairs.length >= LASTING_ERRORS)),
    ...shown(errorBreaks),
  ]);
  const hasFallen = change.interval[1] < 0;
  // A fall can end the gate before any one case is settled, and the reader still needs to know where it lies.
  const alwaysLost = hasFallen ? idsOf(graded.filter(({ pairs }) => pairs.every(isLoss))) : [];
  const shownBroken = shown(breaks).filter((id) => !errored.has(id));
  const broken = [...new Set([...shownBroken, ...alwaysLost.filter((id) => !errored.has(id))])];
  const where = broken.length > shownBroken.length ? ` Every trial was lost in ${named(broken)}.` : "";
  const faults = [
    errored.size > 0 && `An error, or no grade, in ${named([...errored])}.`,
    shownBroken.length > 0 && `The patch breaks ${named(shownBroken)}.`,
    hasFallen && `The pass rate fell by ${points(change.difference)}, more than chance explains.${where}`,
    errorChange.interval[1] < 0 &&
      `Errors before any retry rose by ${points(errorChange.difference)}, more than chance explains.`,
    slowdown.isShown &&
      (slowdown.isRetimed || isLast) &&
      `Cases take ${slowdown.factor.toFixed(2)} times as long.`,
  ].filter((reason) => reason !== false);

  // One error is allowed for, since providers do err.
  const hasFewErrors = netGain(pairsOf(errorFree).flat()) >= -1;
  const isExcused = isNoWorse(cautious) && hasFewErrors;
  const unsettled = [...new Set(idsOf(suspects.filter(({ pairs }) => pairs.every(isLoss))))];
  const doubts = [
    !isFallRuledOut && !isExcused && `a fall of ${points(margin)}`,
    isFallRuledOut && !areErrorsRuledOut && !hasFewErrors && `a rise in errors of ${points(margin)}`,
    unsettled.length > 0 && `a break of ${named(unsettled)}`,
  ].flatMap((doubt) => (doubt ? `The trials were too few to rule out ${doubt}.` : []));

  const hasFailed = faults.length > 0;
  const passed = !hasFailed && isLast && doubts.length === 0;
  if (!isLast && doubts.length === 0) doubts.push("The trials ended before the budget did.");
  const fixed = idsOf(graded.filter(({ pairs }) => netGain(pairs) === pairs.length));
  // When one case ends the gate early, the others that have only lost are not known to be flaky.
  const flaky = idsOf(graded.filter(({ pairs }) => pairs.some(isLoss) && !pairs.every(isLoss))).filter(
    (id) => !broken.includes(id) && !errored.has(id),
  );
  const verdict = { passed, inconclusive: !passed && !hasFailed, reasons: hasFailed ? faults : doubts };
  const findings = { fixed, broken, flaky, ...change, ...totals };
  const caveat =
    passed && !isFallRuledOut
      ? ` No case did worse, but so few trials cannot rule out a fall of ${points(margin)}.`
      : "";
  return {
    verdict: { ...verdict, summary: summarize(graded, findings) + caveat, ...findings },
    next: hasFailed ? [] : wanted,
  };
}

function summarize(
  graded: PairedCase[],
  found: Estimate & Pick<GateVerdict, "fixed" | "broken" | "flaky" | "trials" | "errors">,
): string {
  const { difference, interval, fixed, broken, flaky, trials, errors } = found;
  const rounds = roundsOf(pairsOf(graded));
  const pairs = graded.flatMap((each) => each.pairs.slice(0, rounds));
  const rate = (arm: 0 | 1): string => formatPercent(pairs.filter((pair) => pair[arm]).length / pairs.length);
  return [
    `${rate(1)} of ${plural(graded.length, "case")} pass, against ${rate(0)} before: ${describeChange(difference, interval)}.`,
    `${fixed.length} fixed, ${broken.length} broken, ${flaky.length} flaky, in ${plural(trials.candidate, "trial")} of each config.`,
    ...(errors.base + errors.candidate > 0
      ? [`${plural(errors.candidate, "trial")} met an error, against ${errors.base} before.`]
      : []),
  ].join(" ");
}
