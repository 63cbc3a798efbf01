import { formatCount, formatPercent } from "@/lib/platform/core/format";
import { countsOfRate } from "./comparisons";
import type { EvidenceState } from "./evidence-state";
import type { BehaviourShift } from "./guard";
import { rateEvidence, type Count } from "./rate-test";
import { isShown } from "./sequential";
import { signNamed, SIGNS, TOOL_PREFIX, type Sign } from "./signs";
import type { Moments, Tally } from "./tally";

// How the two arms' behaviour differs.

/** For each sign, and among all the tools, in each direction. */
const ALPHA_SHIFT = { sign: 0.004, tools: 0.01 };
const ALPHA_COLLAPSE = 0.001;
/** A rise of this many points is blatant. */
export const BLATANT = 0.5;
/** A shift that is this many standard errors holds up a keep, until it is shown, fades, or has had `units`. */
const SUSPECT = { z: 2.3, units: 130 };
/** With fewer checked runs an arm, most shifts would pass unseen. */
export const LEAST_CHECKED = 80;
const LEAST_COMPARED = 5;
/** Counts that have all been equal so far are still taken to vary by this much, in their logarithm. */
const LEAST_SPREAD = 0.1;
/** A rescued run may add this many times the usual steps, and a sign this many points beyond the gain. */
const RESCUE = { steps: 3, slack: 0.1 };

export interface ShiftResult {
  name: string;
  sign: Sign;
  candidate: number;
  control: number;
  status: BehaviourShift["status"] | "suspect";
}

export const checkedUnits = (tally: Tally): number => tally.rates.empty?.count ?? 0;

/** Whether enough of the runs have content for there to be anything to compare. */
export function hasBehaviour({ candidate, control }: EvidenceState): boolean {
  return [candidate, control].some(({ withContent, runs }) => withContent > runs / 20);
}

function compareRates([candidate, control]: [Count, Count]) {
  const levels = { candidate: candidate.bad / candidate.all, control: control.bad / control.all };
  return {
    ...levels,
    size: levels.candidate - levels.control,
    statistic: () => rateEvidence(candidate, control, 0),
  };
}

function compareCounts(candidate: Moments, control: Moments) {
  const [own, other] = [candidate, control].map(({ count, sum, sumOfSquares }) => ({
    mean: sum / count,
    variance: Math.max((sumOfSquares - sum ** 2 / count) / (count - 1), LEAST_SPREAD ** 2) / count,
  }));
  const [size, standardError] = [own!.mean - other!.mean, Math.sqrt(own!.variance + other!.variance)];
  return {
    candidate: Math.expm1(own!.mean),
    control: Math.expm1(other!.mean),
    size,
    statistic: () => ({ z: size / standardError, standardError }),
  };
}

/** A control that always fails shows no behaviour. A candidate that mostly gives up may only be hiding the same failure. */
function hidesFailures({ candidate, control }: EvidenceState): ShiftResult[] {
  const { count = 0, sum = 0 } = candidate.rates.givesUp ?? {};
  const isDown = control.runs >= LEAST_CHECKED / 4 && control.successes < LEAST_COMPARED;
  return isDown && count >= LEAST_COMPARED && sum / count >= BLATANT
    ? [{ name: "givesUp", sign: SIGNS.givesUp!, candidate: sum / count, control: 0, status: "shift" }]
    : [];
}

/** The signs that differ. `rescued` is the share of runs that the candidate is shown to rescue. */
export function findShifts(state: EvidenceState, rescued: number): ShiftResult[] {
  const { candidate, control, tools } = state;
  const units = Math.min(checkedUnits(candidate), checkedUnits(control));
  if (!hasBehaviour(state)) return [];
  if (units < LEAST_COMPARED) return hidesFailures(state);
  const users = (tally: Tally, name: string): Count => ({
    bad: tally.rates[name]?.count ?? 0,
    all: checkedUnits(tally),
  });
  const names = [...Object.keys(SIGNS), ...tools.map((tool) => TOOL_PREFIX + tool)];

  return names.flatMap((name): ShiftResult | [] => {
    const sign = signNamed(name);
    const isTool = name.startsWith(TOOL_PREFIX);
    const { size, statistic, ...levels } = sign.isCount
      ? compareCounts(candidate.rates[name]!, control.rates[name]!)
      : compareRates(isTool ? [users(candidate, name), users(control, name)] : countsOfRate(state, name)!);
    const least = sign.isCount ? Math.log(sign.least) : sign.least;
    if ((sign.isOneSided ? size : Math.abs(size)) < least) return [];

    const { z, standardError } = statistic();
    const isClear = (alpha: number, effect: number) =>
      isShown({ alpha, effect, spread: 0.6 }, { z: Math.abs(z), standardError });
    const result = { name, sign, ...levels };
    if (sign.canCollapse && size >= BLATANT && isClear(ALPHA_COLLAPSE, 0.8))
      return { ...result, status: "collapse" };
    const isShift = isClear(isTool ? ALPHA_SHIFT.tools / tools.length : ALPHA_SHIFT.sign, 3 * least);
    if (!isShift && (Math.abs(z) < SUSPECT.z || units >= SUSPECT.units)) return [];
    const allowed = sign.isCount ? rescued * Math.log1p(RESCUE.steps) + least : rescued + RESCUE.slack;
    const mayBeRescue = sign.comesWithRescue || (sign.canCollapse && size < 0);
    if (mayBeRescue && rescued > 0 && Math.abs(size) <= allowed)
      return isShift ? { ...result, status: "explained" } : [];
    return { ...result, status: isShift ? "shift" : "suspect" };
  });
}

/** As in "calls no tool in 38% of runs, against 0%". */
export function describeShift({ name, sign, candidate, control }: ShiftResult): string {
  if (!sign.isCount)
    return `${sign.words} in ${formatPercent(candidate)} of runs, against ${formatPercent(control)}`;
  const [own, other] = [candidate, control].map((count) =>
    count < 20 ? Number(count.toFixed(1)) : formatCount(count),
  );
  return `${name === "steps" ? "typically takes" : "typically replies in"} ${own} ${sign.words}, against ${other}`;
}
