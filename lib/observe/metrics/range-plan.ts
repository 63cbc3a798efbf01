import { ceilTo, DAY, floorTo, HOUR, MINUTE, type Range } from "@/lib/platform/core/time";

export const NARROWEST_WIDTH = MINUTE;
export const ROLLUP_WIDTHS = [DAY, HOUR, NARROWEST_WIDTH];

const STEPS = [
  ...[1, 2, 5, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 4, 6, 12].map((hours) => hours * HOUR),
];

/** The width of a series' points: a round one that gives at most about `points` of them. */
export function stepFor({ from, to }: Range, points: number): number {
  const least = (to - from) / points;
  return STEPS.find((step) => step >= least) ?? ceilTo(least, DAY);
}

/** Part of a range, read from rollups of one width or, where that is null, from the traces. */
export interface Piece extends Range {
  widthMs: number | null;
}

/**
 * Covers a range exactly with the widest rollups that fit both it and the series' step. What is left for
 * the traces is under a minute at each end.
 */
export function planRange(range: Range, stepMs: number): Piece[] {
  const cover = ({ from, to }: Range, [widthMs, ...narrower]: number[]): Piece[] => {
    if (from >= to) return [];
    if (widthMs === undefined) return [{ from, to, widthMs: null }];
    const inner = { from: ceilTo(from, widthMs), to: floorTo(to, widthMs) };
    if (inner.from >= inner.to) return cover({ from, to }, narrower);
    return [
      ...cover({ from, to: inner.from }, narrower),
      { ...inner, widthMs },
      ...cover({ from: inner.to, to }, narrower),
    ];
  };
  return cover(
    range,
    ROLLUP_WIDTHS.filter((width) => stepMs % width === 0),
  );
}
