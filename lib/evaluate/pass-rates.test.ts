import fc from "fast-check";
import { expect, test } from "vitest";
import { passRates } from "./pass-rates";

const trials = (id, passes) => passes.map((pass) => ({ id, score: { pass } }));
const subsets = (items) =>
  items.reduce((all, item) => [...all, ...all.map((subset) => [...subset, item])], [[]]);

test("the estimates are the shares of all subsets of k trials", () => {
  fc.assert(
    fc.property(fc.array(fc.boolean(), { minLength: 1, maxLength: 7 }), (passes) => {
      const { passAtK, passHatK } = passRates(trials("a", passes));
      for (let k = 1; k <= passes.length; k++) {
        const drawn = subsets(passes).filter(({ length }) => length === k);
        expect(passAtK[k - 1]).toBeCloseTo(
          drawn.filter((each) => each.some(Boolean)).length / drawn.length,
          12,
        );
        expect(passHatK[k - 1]).toBeCloseTo(
          drawn.filter((each) => each.every(Boolean)).length / drawn.length,
          12,
        );
      }
    }),
    { seed: 1 },
  );
});

test("cases weigh the same, and k stops at the fewest trials", () => {
  const rates = passRates([...trials("a", [true, true, true, true]), ...trials("b", [true, false])]);
  expect(rates).toMatchObject({ passAtK: [0.75, 1], passHatK: [0.75, 0.5], flaky: ["b"] });
});

test("an error is no pass, and an ungraded result is no trial", () => {
  const results = [{ id: "a", error: "crashed", score: { pass: true } }, { id: "a" }, { id: "b" }];
  expect(passRates(results).cases).toEqual([{ id: "a", trials: 1, passes: 0 }]);
  expect(passRates([])).toEqual({ passAtK: [], passHatK: [], flaky: [], cases: [] });
});
