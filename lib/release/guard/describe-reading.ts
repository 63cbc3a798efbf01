import { formatCost, formatDuration, formatPercent } from "@/lib/platform/core/format";
import type { Gain, MetricName, Reading } from "./guard";

export const METRIC_WORDS: Record<
  MetricName,
  { name: string; level: (value: number) => string; unit: string }
> = {
  success: { name: "success", level: formatPercent, unit: " points" },
  latency: { name: "typical latency", level: formatDuration, unit: "%" },
  tail: { name: "slow runs", level: formatPercent, unit: " points" },
  cost: { name: "cost per run", level: formatCost, unit: "%" },
};

/** A harm as the change that people see: for success, a fall. */
export function changeOf(metric: MetricName, harm: number): number {
  return metric === "success" ? -harm : harm;
}

export function formatChange(change: number): string {
  const size = Number(Math.abs(change * 100).toFixed(Math.abs(change) < 0.1 ? 1 : 0));
  return `${size === 0 ? "" : change < 0 ? "−" : "+"}${size}`;
}

/** As in "70% against 91%". */
export function describeLevels({ metric, candidate, control }: Reading): string {
  const { level } = METRIC_WORDS[metric];
  return `${level(candidate)} against ${level(control)}`;
}

/** As in "−21 points (between −36 and −4; margin −10)". */
export function describeChange({ metric, harm, lower, upper, margin }: Reading): string {
  const { unit } = METRIC_WORDS[metric];
  const say = (value: number) => formatChange(changeOf(metric, value)) + (unit === "%" ? unit : "");
  const [from, to] = metric === "success" ? [upper, lower] : [lower, upper];
  const range = upper > 100 ? `at least ${say(lower)}` : `between ${say(from)} and ${say(to)}`;
  return `${say(harm)}${unit === "%" ? "" : unit} (${range}; margin ${say(margin)})`;
}

export function describeGain({ problem, candidate, control }: Gain): string {
  const levels = `${formatPercent(candidate)} against ${formatPercent(control)}`;
  return problem === null
    ? `success ${levels}`
    : `"${problem}" in ${formatPercent(candidate)} of runs against ${formatPercent(control)}`;
}
