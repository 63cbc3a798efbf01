import fc from "fast-check";
import { expect, test } from "vitest";
import { times } from "@/test/fixture";
import { evidenceGuard } from "./evidence";
import { addLatency, noLatencies, rankEvidence } from "./latencies";
import { rateEvidence } from "./rate-test";
import { boundary } from "./sequential";
import { guardSettings } from "@/lib/agents/settings/guard";

const run = (fields = {}) => ({ success: true, durationMs: 1000, costUsd: null, sessionId: null, ...fields });
const FAILED = run({ success: false });
const pairs = (count, candidate, control = () => run()) =>
  times(count, (index) => [
    ["control", control(index)],
    ["candidate", candidate(index)],
  ]).flat();
const only = (arm, count, each) => times(count, [arm, each]);

function play(sequence, { share = 0.5, earlier = [], settings = {} } = {}) {
  const trial = { share, settings: guardSettings.parse(settings) };
  const state = evidenceGuard.start(trial, earlier);
  let verdict = null;
  for (const [arm, each] of sequence) if ((verdict = evidenceGuard.observe(trial, state, arm, each))) break;
  return { verdict, state, ...evidenceGuard.assess(trial, state) };
}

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

test.each([
  ["equal arms", pairs(200, () => run()), "keep", "within every margin"],
  ["10% slower, inside the margin", pairs(200, () => run({ durationMs: 1100 })), "keep", "1.1 s against"],
  ["50% slower", pairs(200, () => run({ durationMs: 1500 })), "roll_back", "worse on typical latency"],
  [
    "a slow tail",
    pairs(400, (index) => run({ durationMs: index % 10 === 0 ? 8000 : 1000 })),
    "roll_back",
    "worse on tail latency",
  ],
  [
    "a third failing",
    pairs(200, (index) => run({ success: index % 3 > 0 })),
    "roll_back",
    "worse on success",
  ],
  [
    "double the cost",
    pairs(
      200,
      () => run({ costUsd: 0.02 }),
      () => run({ costUsd: 0.01 }),
    ),
    "roll_back",
    "$0.02 against $0.01",
  ],
  [
    "the same cost",
    pairs(
      200,
      () => run({ costUsd: 0.01 }),
      () => run({ costUsd: 0.01 }),
    ),
    "keep",
    "cost per run",
  ],
  [
    "a cure for a control that always fails",
    pairs(
      100,
      () => run(),
      () => FAILED,
    ),
    "keep",
    "100% against 0%",
  ],
  [
    "both arms always failing",
    pairs(
      300,
      () => FAILED,
      () => FAILED,
    ),
    null,
    "No verdict",
  ],
  [
    "an outage in both arms",
    [
      ...pairs(10, () => run()),
      ...pairs(
        40,
        () => FAILED,
        () => FAILED,
      ),
    ],
    null,
    "No verdict",
  ],
  ["good runs with no control", only("candidate", 500, run()), null, "0 control runs"],
  ["no traffic", [], null, "No run has used"],
])("%s", (_, sequence, verdict, words) => {
  expect(play(sequence)).toMatchObject({ verdict, summary: expect.stringContaining(words) });
});

test("a streak stops a rollout at 5 with no control, and later where failures are usual", () => {
  const streakAt = (options) => play(only("candidate", 100, FAILED), options).candidate.runs;
  expect(streakAt({})).toBe(5);
  expect(streakAt({ share: 1, earlier: times(200, run()) })).toBeLessThanOrEqual(5);
  expect(
    streakAt({ share: 1, earlier: times(200, (index) => run({ success: index % 2 === 0 })) }),
  ).toBeGreaterThan(7);
  expect(streakAt({ earlier: times(200, run()) })).toBe(7);
});

test("at share 1 it compares with the earlier runs, and says that this is weaker", () => {
  expect(play(only("candidate", 200, run()), { share: 1, earlier: times(200, run()) })).toMatchObject({
    verdict: "keep",
    controlSource: "earlier",
    warnings: [expect.stringContaining("weaker")],
  });
});

test("at the run limit it is inconclusive", () => {
  const coin = (index) => run({ success: index % 2 === 0 });
  expect(play(pairs(50, coin, coin), { settings: { maxRuns: 40 } })).toMatchObject({
    verdict: "inconclusive",
    candidate: { runs: 40 },
  });
});

test("the estimate of runs needed is near the runs it then takes", () => {
  const seventy = (index) => run({ success: index % 10 < 7 });
  const sequence = pairs(1000, seventy, seventy);
  const [early, end] = [play(sequence.slice(0, 80)), play(sequence)];
  expect(end.verdict).toBe("keep");
  expect((40 + early.runsNeeded) / end.candidate.runs).toSatisfy((ratio) => ratio > 0.75 && ratio < 1.33);
});

test("it warns of a split far from the share, and of a few busy sessions", () => {
  const coin = (fields) => (index) => run({ success: index % 2 === 0, ...fields(index) });
  const many = coin((index) => ({ sessionId: `s${index}` }));
  const few = coin((index) => ({ sessionId: index % 4 === 0 ? `s${index}` : "bot" }));
  expect(play(pairs(40, many, many)).warnings).toEqual([]);
  expect(play(pairs(40, many, many), { share: 0.1 }).warnings).toEqual([
    expect.stringContaining("got 50% of runs"),
  ]);
  expect(play(pairs(40, few, few)).warnings).toEqual([expect.stringContaining("sessions")]);
});

test("any runs give finite readings with the estimate inside its interval, in a state that survives JSON", () => {
  const anyRun = fc.record({
    success: fc.boolean(),
    durationMs: fc.oneof(fc.constant(0), fc.double({ min: 0, max: 1e9, noNaN: true })),
    costUsd: fc.option(fc.nat(100)),
    sessionId: fc.option(fc.string()),
  });
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.constantFrom("candidate", "control"), anyRun), { maxLength: 200, size: "max" }),
      (sequence) => {
        const { state, readings, summary } = play(sequence);
        expect(JSON.parse(JSON.stringify(state))).toEqual(state);
        expect(summary).not.toMatch(/NaN|undefined|Infinity/);
        for (const { lower, harm, upper } of readings) expect(lower <= harm && harm <= upper).toBe(true);
      },
    ),
  );
});
