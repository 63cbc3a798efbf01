import { randomLcg } from "d3-random";
import fc from "fast-check";
import { expect, test } from "vitest";
import { times } from "@/test/times";
import { compareResults } from "./compare";

const run = (passes) => passes.map((pass, index) => ({ id: `c${index}`, score: { pass } }));
const results = fc.array(
  fc.record({ id: fc.nat(15).map(String), score: fc.record({ pass: fc.boolean() }) }),
  { minLength: 17, maxLength: 80, size: "max" },
);

test("cases are fixed, broken, the same or missing, and an error is no pass", () => {
  const after = [...run([true, true]), { id: "c2", error: "crashed", score: { pass: true } }, { id: "c3" }];
  const { cases, difference } = compareResults(run([false, true, true, true, true]), after);
  expect(cases.map(({ change }) => change)).toEqual(["fixed", "same", "broken", "missing", "missing"]);
  expect(difference).toBe(0);
  expect(compareResults(run([true]), [])).toMatchObject({
    difference: null,
    interval: null,
    significant: false,
  });
});

test.each([
  [1, 3, false],
  [5, 5, false],
  [6, 6, true],
  [5, 200, false],
  [6, 200, true],
])("%i broken of %i cases: significant is %s, as in the exact sign test", (broken, count, significant) => {
  const [a, b] = [times(count, () => true), times(count, (index) => index >= broken)];
  expect(compareResults(run(a), run(b)).significant).toBe(significant);
});

test("the interval has width, holds the difference, and mirrors when the sides swap", () => {
  fc.assert(
    fc.property(results, results, (a, b) => {
      const [forward, back] = [compareResults(a, b), compareResults(b, a)];
      fc.pre(forward.interval !== null);
      const [low, high] = forward.interval;
      const inOrder = [-1, low, forward.difference, high, 1];
      expect(inOrder.toSorted((x, y) => x - y)).toEqual(inOrder);
      expect(high).toBeGreaterThan(low);
      expect(back.interval[0]).toBeCloseTo(-high, 6);
      expect(back.significant).toBe(forward.significant);
      expect(compareResults(a, a).significant).toBe(false);
    }),
    { seed: 1 },
  );
});

test.each([5, 20, 50].flatMap((count) => [1, 4].flatMap((k) => [0, 0.2].map((fall) => [count, k, fall]))))(
  "with %i cases of %i trials, the interval holds a true fall of %f at least 94 times in 100",
  (count, k, fall) => {
    const random = randomLcg(1);
    const covered = times(500, () => {
      const rates = times(count, () => 0.2 + 0.8 * random());
      const draw = (less) => times(k, () => run(rates.map((rate) => random() < rate - less))).flat();
      const [low, high] = compareResults(draw(0), draw(fall)).interval;
      return low <= -fall && -fall <= high;
    });
    expect(covered.filter(Boolean).length).toBeGreaterThanOrEqual(470);
  },
);
