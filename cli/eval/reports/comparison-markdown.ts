import { formatPercent, plural } from "@/lib/platform/core/format";
import type { CaseComparison, Comparison } from "@/lib/evaluate/compare";
import { blocks, inline, table } from "./markdown";
import type { Ranking } from "./rank-runs";

const CHANGES: CaseComparison["change"][] = ["broken", "fixed", "missing", "same"];

const points = new Intl.NumberFormat("en-US", { maximumFractionDigits: 1, signDisplay: "exceptZero" });

export function comparisonMarkdown(comparison: Comparison, labelA: string, labelB: string): string {
  const casesOf = (change: string): CaseComparison[] =>
    comparison.cases.filter((pair) => pair.change === change);
  const changed = CHANGES.filter((change) => change !== "same").flatMap(casesOf);
  const counts = CHANGES.map((change) => `${casesOf(change).length} ${change}`);
  return blocks(
    `## ${inline(labelB)} against ${inline(labelA)}`,
    describeDifference(comparison),
    `${plural(comparison.cases.length, "case")}: ${counts.join(", ")}.`,
    changed.length > 0 &&
      table(
        ["Case", "Change", labelA, labelB],
        changed.map(({ id, change, a, b }) => [id, change, formatPercent(a), formatPercent(b)]),
      ),
  );
}

function describeDifference({ difference, interval, significant }: Comparison): string {
  if (difference === null || interval === null) return "No case is graded on both sides.";
  const [low, high] = interval.map((edge) => points.format(edge * 100));
  const verdict = !significant
    ? "No significant change"
    : difference < 0
      ? "A significant fall"
      : "A significant rise";
  return `${verdict} in the pass rate: ${points.format(difference * 100)} points (95% interval ${low} to ${high}).`;
}

export function rankingMarkdown({ wins, ties, errors, cases }: Ranking): string {
  const faults = cases.flatMap((ranked) => ("error" in ranked ? [[ranked.id, ranked.error]] : []));
  return blocks(
    "## By the comparison grader",
    `${plural(cases.length, "case")}, with ${plural(ties, "tie")} and ${plural(errors, "error")}.`,
    table(["Results", "Ranked first"], Object.entries(wins)),
    errors > 0 && table(["Case", "Error"], faults),
  );
}
