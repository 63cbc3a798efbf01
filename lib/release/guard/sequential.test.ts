import fc from "fast-check";
import { expect, test } from "vitest";
import { addLatency, noLatencies, rankEvidence } from "./latencies";
import { rateEvidence } from "./rate-test";
import { boundary } from "./sequential";

test("the rate test is the G-test", () => {
  // For [[30, 70], [15, 85]], G = 2 Σ O ln(O/E), with E of 22.5 and 77.5.
  const g =
    2 *
    (30 * Math.log(30 / 22.5) +
      70 * Math.log(70 / 77.5) +
      15 * Math.log(15 / 22.5) +
      85 * Math.log(85 / 77.5));
  expect(rateEvidence({ bad: 30, all: 100 }, { bad: 15, all: 100 }, 0).z).toBeCloseTo(Math.sqrt(g), 5);
  expect(rateEvidence({ bad: 30, all: 100 }, { bad: 15, all: 100 }, 0.15).z).toBeCloseTo(0, 3);
});

test("the rank test counts the pairs that the candidate loses", () => {
  const latencies = fc.array(
    fc.integer({ min: 0, max: 12 }).map((power) => 2 ** power),
    { minLength: 1 },
  );
  const histogram = (values) => values.reduce((all, ms) => (addLatency(all, ms), all), noLatencies());
  fc.assert(
    fc.property(latencies, latencies, (a, b) => {
      const slower = a
        .flatMap((x) => b.map((y) => (Math.sign(x - y) + 1) / 2))
        .reduce((sum, win) => sum + win);
      const { z, standardError } = rankEvidence(histogram(a), histogram(b), 1);
      expect(z * standardError + 0.5).toBeCloseTo(slower / (a.length * b.length), 9);
    }),
  );
});

test("at the boundary, the mixture of likelihood ratios is 1/alpha", () => {
  const [question, error] = [{ alpha: 0.02, effect: 0.2, spread: 0.6 }, 0.07];
  const estimate = boundary(question, error) * error;
  let mixture = 0;
  for (let effect = -1; effect < 1.5; effect += 1e-4) {
    const prior = Math.exp(-(((effect - 0.2) / 0.12) ** 2) / 2) / (0.12 * Math.sqrt(2 * Math.PI));
    mixture += prior * Math.exp((effect * estimate - effect ** 2 / 2) / error ** 2) * 1e-4;
  }
  expect(mixture).toBeCloseTo(50, 2);
});
