import { z } from "zod";
import { formatPercent } from "@/lib/platform/core/format";
import { DAY, HOUR } from "@/lib/platform/core/time";

export const WEEK = 7 * DAY;
/** Counters go by whole hours, so the week starts at the first one after the verdict. */
export const FIRST_MEASURE_AFTER = WEEK + HOUR;

const MIN_RUNS = 20;
/** With fewer cases to expect than this, seeing none would be no surprise. */
const MIN_EXPECTED = 3;

const periodSchema = z.object({ runs: z.int(), cases: z.int() });
export type Period = z.infer<typeof periodSchema>;

export const effectSchema = z.object({
  week: z.int(),
  before: periodSchema,
  after: periodSchema,
  effectiveness: z.number().nullable().describe("1 less the rate after over the rate before"),
  rating: z.enum([
    "highly_effective",
    "moderately_effective",
    "minimally_effective",
    "ineffective",
    "unknown",
  ]),
  advice: z.enum(["keep", "refine", "replace"]).nullable(),
});

export type Effect = z.infer<typeof effectSchema>;

const RATINGS = [
  { from: 0.8, rating: "highly_effective", advice: "keep" },
  { from: 0.5, rating: "moderately_effective", advice: "keep" },
  { from: 0.2, rating: "minimally_effective", advice: "refine" },
  { from: -Infinity, rating: "ineffective", advice: "replace" },
] as const;

export function effectOf(week: number, before: Period, after: Period): Effect {
  const expected = (before.cases / before.runs) * after.runs;
  if (Math.min(before.runs, after.runs) < MIN_RUNS || Math.min(before.cases, expected) < MIN_EXPECTED) {
    return { week, before, after, effectiveness: null, rating: "unknown", advice: null };
  }
  const effectiveness = Math.round((1 - after.cases / expected) * 1000) / 1000;
  const { rating, advice } = RATINGS.find(({ from }) => effectiveness >= from)!;
  return { week, before, after, effectiveness, rating, advice };
}

const COURSE = {
  keep: "stayed well below",
  refine: "was only somewhat below",
  replace: "was near or above",
} as const;

/** Anything else may have changed between before and after, so this credits the patch with nothing. */
export function describeEffect({ week, before, after, advice }: Effect): string {
  if (!advice) return `In week ${week} there were too few runs or cases to tell.`;
  const rate = ({ runs, cases }: Period) => formatPercent(cases / runs);
  return `In week ${week} the problem ${COURSE[advice]} its earlier rate: ${rate(after)} of runs, against ${rate(before)} before the rollout.`;
}
