import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { describeForecast, describeOutlook, isBusy } from "./outlook";

const LIMITS = { maxRuns: 1000, maxHours: 168 };
const USUAL = { units: 137, ms: 41.3 * MINUTE, isWithinLimits: true, smallestHarm: 0.118 };

test.each([
  [{}, /takes about 41 minutes \(140 candidate sessions\)\. A fall in success of 12 points or more/],
  [{ ms: 800 }, /about 1 minute /],
  [{ units: 2400, ms: 5 * HOUR, isWithinLimits: false }, /5 hours .* limit of 1,000 candidate sessions/],
  [{ ms: 20 * DAY, isWithinLimits: false }, /20 days .* limit of 168 h/],
  [{ units: Infinity, ms: Infinity, isWithinLimits: false, smallestHarm: null }, /too long\..* No fall/],
])("a forecast of %o is put into words", (fields, words) => {
  expect(describeForecast({ ...USUAL, ...fields }, LIMITS, "session")).toMatch(words);
});

test("there is no forecast without traffic, or for a share that is half typed", () => {
  expect(isBusy({ traffic: null })).toBe(false);
  expect(describeOutlook({ traffic: null }, 0.5, false)).toContain("too few recent runs");
  for (const share of [0, 1.5])
    expect(describeOutlook({ traffic: {} }, share, false)).toContain("Enter a share");
});
