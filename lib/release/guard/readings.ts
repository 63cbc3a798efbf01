import type { Comparison } from "./comparisons";
import type { Reading } from "./guard";
import { bisect, boundary, type Question } from "./sequential";

/** The harms that the two tests have not ruled out. Its ends cross zero and the margin as they decide. */
export function intervalOf(comparison: Comparison): Pick<Reading, "harm" | "lower" | "upper"> {
  const where = (reached: (standardError: number) => number): number => {
    const harm = bisect(...comparison.limits, (x) => {
      const { z, standardError } = comparison.statistic(x);
      return z > reached(standardError);
    });
    return Math.round(harm * 1e4) / 1e4;
  };
  // Ranks tie over a range of shifts, and the estimate is its middle.
  const harm = (where(() => 1e-9) + where(() => -1e-9)) / 2;
  return {
    harm,
    lower: Math.min(
      harm,
      where((error) => boundary(comparison.worse, error)),
    ),
    upper: Math.max(
      harm,
      where((error) => -boundary(comparison.within, error)),
    ),
  };
}

const MAX_GROWTH = 1000;

/** How many times the present runs a test needs, if its estimate stays where it is. */
export function growthNeeded(comparison: Comparison, toward: "worse" | "within"): number {
  const { z, standardError } = comparison.statistic(toward === "worse" ? 0 : comparison.margin);
  const question: Question = comparison[toward];
  const isShort = (growth: number) =>
    Math.abs(z) * Math.sqrt(growth) < boundary(question, standardError / Math.sqrt(growth));
  return isShort(MAX_GROWTH) ? Infinity : bisect(1, MAX_GROWTH, isShort);
}
