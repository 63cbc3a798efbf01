import { REVIEW } from "@/lib/observe/scores/names";
import { formatCost, formatCount, formatDuration, formatPercent, plural } from "@/lib/platform/core/format";
import { quote } from "@/lib/platform/events/quotes";
import type { BehaviourShift, Gain, Reading } from "./guard";

type Subject = Pick<Reading, "metric" | "task" | "score">;

const NAMES = { success: "success", latency: "typical latency", tail: "slow runs", cost: "cost per run" };
const formatScore = (value: number): string => String(Number(value.toPrecision(3)));

export function nameOf({ metric, task, score }: Subject): string {
  if (metric !== "score") return NAMES[metric] + (task === undefined ? "" : ` in ${quote("task", task)}`);
  if (score!.labels === undefined) return `the score "${score!.name}"`;
  return score!.name === REVIEW ? "people's reviews" : `the score "${score!.name}", corrected by reviews`;
}

/** What a change in this reading is counted in. A score that is not a rate has units of its own. */
export function unitOf({ metric, score }: Subject): "points" | "%" | "" {
  return metric === "latency" || metric === "cost" ? "%" : score?.isRate === false ? "" : "points";
}

/** A harm as the change that people see: for success, a fall. */
export function changeOf({ metric, score }: Subject, harm: number): number {
  return metric === "success" || score?.better === "higher" ? -harm : harm;
}

/** In hundredths, unless it has no unit. */
export function formatChange(change: number, unit = "points"): string {
  const size = unit
    ? Number(Math.abs(change * 100).toFixed(Math.abs(change) < 0.1 ? 1 : 0))
    : Number(Math.abs(change).toPrecision(2));
  return `${size === 0 ? "" : change < 0 ? "−" : "+"}${size}`;
}

/** As in "70% against 91%". */
export function describeLevels(reading: Reading): string {
  const { metric, candidate, control } = reading;
  const level =
    metric === "latency"
      ? formatDuration
      : metric === "cost"
        ? formatCost
        : unitOf(reading)
          ? formatPercent
          : formatScore;
  return `${level(candidate)} against ${level(control)}`;
}

/** As in "−21 points (between −36 and −4; margin −10)". */
export function describeChange(reading: Reading): string {
  const { harm, lower, upper, margin } = reading;
  const unit = unitOf(reading);
  const say = (value: number) => formatChange(changeOf(reading, value), unit) + (unit === "%" ? unit : "");
  const [from, to] = changeOf(reading, 1) < 0 ? [upper, lower] : [lower, upper];
  const range =
    unit === "%" && upper > 100 ? `at least ${say(lower)}` : `between ${say(from)} and ${say(to)}`;
  return `${say(harm)}${unit === "points" ? " points" : ""} (${range}; margin ${say(margin)})`;
}

export function gainName({ problem, score }: Gain): string {
  return score !== null ? `the score "${score}"` : problem !== null ? quote("problem", problem) : "success";
}

export function describeGain(gain: Gain): string {
  const { problem, candidate, control } = gain;
  const level = [candidate, control].every((value) => value >= 0 && value <= 1) ? formatPercent : formatScore;
  return `${gainName(gain)} ${problem === null ? level(candidate) : `in ${level(candidate)} of runs`} against ${level(control)}`;
}

/** The collapses if there are any, and otherwise the shifts that nothing explains. */
export function mainShifts(shifts: BehaviourShift[]): BehaviourShift[] {
  const collapses = shifts.filter(({ status }) => status === "collapse");
  return collapses.length > 0 ? collapses : shifts.filter(({ status }) => status === "shift");
}

export function describeScored({ scored, labels }: NonNullable<Reading["score"]>): string {
  return labels === undefined ? `${formatCount(scored)} scored` : plural(labels, "label");
}
