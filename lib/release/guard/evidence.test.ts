import fc from "fast-check";
import { expect, test } from "vitest";
import { HOUR, MINUTE, SECOND } from "@/lib/platform/core/time";
import { openGuard, run } from "@/test/guard";
import { times } from "@/test/times";
import { evidenceState } from "./evidence-state";

const FAILED = run({ success: false });
const pairs = (count, candidate, control = () => run()) =>
  times(count, (index) => [
    ["control", control(index)],
    ["candidate", candidate(index)],
  ]).flat();
const only = (arm, count, each) => times(count, [arm, each]);
const play = (sequence, options) => openGuard(options).play(sequence);
const failsEvery =
  (nth, fields = {}) =>
  (index) =>
    run({ success: index % nth > 0, ...fields });

test.each([
  ["equal arms", pairs(200, () => run()), "no_worse", "within every margin"],
  ["10% slower, inside the margin", pairs(200, () => run({ durationMs: 1100 })), "no_worse", "1.1 s against"],
  ["50% slower", pairs(200, () => run({ durationMs: 1500 })), "worse", "worse on typical latency"],
  [
    "a slow tail",
    pairs(400, (index) => run({ durationMs: index % 10 === 0 ? 8000 : 1000 })),
    "worse",
    "worse on tail latency",
  ],
  ["a third failing", pairs(200, (index) => run({ success: index % 3 > 0 })), "worse", "worse on success"],
  [
    "double the cost",
    pairs(
      200,
      () => run({ costUsd: 0.02 }),
      () => run({ costUsd: 0.01 }),
    ),
    "worse",
    "$0.02 against $0.01",
  ],
  [
    "the same cost",
    pairs(
      200,
      () => run({ costUsd: 0.01 }),
      () => run({ costUsd: 0.01 }),
    ),
    "no_worse",
    "cost per run",
  ],
  [
    "a cure for a control that always fails",
    pairs(
      100,
      () => run(),
      () => FAILED,
    ),
    "better",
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
    verdict: "no_worse",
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
  expect(end.verdict).toBe("no_worse");
  expect((40 + early.runsNeeded) / end.candidate.runs).toSatisfy((ratio) => ratio > 0.75 && ratio < 1.33);
});

test("it warns of a split far from the share, and of a few busy sessions", () => {
  const coin = (fields) => (index) => run({ success: index % 2 === 0, ...fields(index) });
  const many = coin((index) => ({ sessionId: `s${index}` }));
  const few = coin((index) => ({ sessionId: `s${index % 2}` }));
  expect(play(pairs(40, many, many)).warnings).toEqual([]);
  expect(play(pairs(40, many, many), { share: 0.1 }).warnings).toEqual([
    expect.stringContaining("got 50% of runs"),
  ]);
  expect(play(pairs(40, few, few)).warnings).toEqual([expect.stringContaining("come from 4 sessions")]);
});

test("a session that fails throughout is one bad session, and maxRuns counts sessions", () => {
  const turn = (index) => run({ sessionId: `s${Math.floor(index / 20)}` });
  const { verdict, candidate } = play(
    pairs(200, (index) => ({ ...turn(index), success: index >= 20 }), turn),
    { settings: { maxRuns: 20 } },
  );
  expect([verdict, candidate]).toMatchObject([null, { runs: 200, sessions: 10, successRate: 0.9 }]);
});

test("one endless session that always fails is still rolled back", () => {
  const earlier = times(200, run());
  expect(play(only("candidate", 400, run({ success: false, sessionId: "only" })), { earlier })).toMatchObject(
    {
      verdict: "worse",
      summary: expect.stringContaining("failed 151 runs in a row"),
    },
  );
});

test("nothing is kept until slow runs have had time to arrive, and then no new run is needed", () => {
  const guard = openGuard();
  expect(
    guard.play(pairs(300, ...times(2, () => () => run({ startedAt: 0, durationMs: 120_000 })))),
  ).toMatchObject({
    verdict: null,
    summary: expect.stringContaining("slow runs get 12 min"),
  });
  guard.wait(SECOND);
  expect(guard.dueAt() / 120_000).toBeCloseTo(6, 1);
  expect([guard.wait(guard.dueAt() - guard.now - SECOND), guard.wait(SECOND)]).toEqual([null, "no_worse"]);
});

test("one run from a clock that is hours ahead does not cut that wait short", () => {
  const guard = openGuard();
  const slow = () => run({ startedAt: 0, durationMs: 120_000 });
  guard.play(pairs(300, slow, slow));
  guard.observe({
    type: "run",
    run: { ...slow(), id: "ahead", arm: "control", startedAt: 5 * HOUR, endedAt: guard.now },
  });
  expect(guard.wait(SECOND)).toBeNull();
});

test("the control counts from the rollout's start, on the agent's own clock", () => {
  const guard = openGuard();
  const startedAt = (ms) => run({ startedAt: ms - 5 * MINUTE, endedAt: ms + 1000 - 5 * MINUTE });
  guard.now = 10 * SECOND;
  guard.play([
    ["control", startedAt(-3000)],
    ["control", startedAt(2000)],
    ["candidate", startedAt(1000)],
    ["control", startedAt(-500)],
  ]);
  expect(guard.result().control.runs).toBe(1);
});

test("an overdue run counts as failed until it reports, and a notice after its trace is ignored", () => {
  const guard = openGuard({ earlier: times(50, run()) });
  const tell = (id) =>
    guard.observe({
      type: "start",
      run: { id, arm: "candidate", startedAt: guard.now, ageMs: 0, sessionId: null, task: null },
    });
  guard.show("candidate", run({ id: "quick" }));
  ["quick", "slow", "slow", "moved"].forEach(tell);
  guard.show(null, run({ id: "moved" }));
  guard.wait(2 * SECOND);
  expect(guard.result().candidate).toMatchObject({ runs: 1, successRate: 1 });
  guard.wait(3 * SECOND);
  expect(guard.result().candidate).toMatchObject({ runs: 2, successRate: 0.5, overdue: 1 });
  guard.show("candidate", run({ id: "slow" }));
  expect(guard.result().candidate).toEqual({ runs: 2, successRate: 1, meanLatencyMs: 1000 });
});

test("a candidate that has far less than its share is not kept, and an operator is asked at the limit", () => {
  const sequence = pairs(1000, () => run()).filter((_, index) => index % 6 !== 1);
  expect(play(sequence, { settings: { maxRuns: 400 } })).toMatchObject({
    verdict: "inconclusive",
    summary: expect.stringContaining("too few"),
  });
});

test.each([
  [0.005, true, 0.02],
  [0.05, true, 0.05],
  [0.5, true, 0.1],
  [0.005, false, 0.1],
])("a base that fails %f, learning the margin: %s, gets a margin of %f", (rate, learnsMargin, margin) => {
  const earlier = times(1000, failsEvery(1 / rate));
  expect(
    play(
      pairs(2, () => run()),
      { earlier, learnsMargin },
    ).readings[0].margin,
  ).toBeCloseTo(margin, 2);
});

test("at share 1, earlier runs that nobody judged are no successes", () => {
  const judged = failsEvery(2, { isJudged: true });
  const earlier = [...times(200, judged), ...times(800, run())];
  const result = play(
    times(400, (index) => ["candidate", judged(index)]),
    { share: 1, earlier, settings: { awaitOutcomes: true } },
  );
  expect(result).toMatchObject({ verdict: "no_worse", control: { runs: 200, successRate: 0.5 } });
});

test("a task that falls is named, and free text is no task", () => {
  const task = (index) => (index % 7 === 0 ? "refund" : "answer");
  const falls = (name) =>
    pairs(
      600,
      (index) => run({ task: name(index), success: index % 14 > 0 }),
      (index) => run({ task: name(index) }),
    );
  expect(play(falls(task))).toMatchObject({
    verdict: "worse",
    summary: expect.stringContaining('task "refund"'),
  });
  expect(play(falls((index) => `Question ${index}`)).tasks).toEqual([]);
});

test("what failed runs cost counts", () => {
  const spends = (onFailure) => (index) =>
    run(index % 4 > 0 ? { costUsd: 0.01 } : { success: false, costUsd: onFailure });
  expect(play(pairs(600, spends(0.1), spends(0.01)))).toMatchObject({
    verdict: "worse",
    summary: expect.stringContaining("cost per run"),
  });
});

test.each([
  ["slow rescues", { durationMs: 9000 }, {}, "better", "explained by those that it rescued"],
  ["dear rescues", { costUsd: 0.04 }, {}, "trade_off", "The price: cost per run $0.01"],
  [
    "rescues, with every run thrice as slow",
    { durationMs: 3000 },
    { durationMs: 3000 },
    "trade_off",
    "The price: slow runs",
  ],
])("%s", (_, rescued, others, verdict, words) => {
  const candidate = (index) => run({ costUsd: 0.01, ...(index % 4 > 0 ? others : rescued) });
  expect(play(pairs(1000, candidate, failsEvery(4, { costUsd: 0.01 })))).toMatchObject({
    verdict,
    summary: expect.stringContaining(words),
  });
});

test("with prove it goes on until a gain is shown or ruled out, and says which", () => {
  const [useless, useful] = [
    pairs(1000, failsEvery(5), failsEvery(5)),
    pairs(1000, failsEvery(10), failsEvery(5)),
  ];
  expect(play(useful).verdict).toBe("no_worse");
  expect(play(useful, { prove: true }).verdict).toBe("better");
  expect(play(useless, { prove: true })).toMatchObject({
    verdict: "no_worse",
    summary: expect.stringContaining("not shown to help: a gain of 10 points"),
  });
});

test("any runs, however revised, leave the same tallies as their last forms alone", () => {
  const form = fc.record({
    id: fc.constantFrom(..."abcdefgh"),
    arm: fc.constantFrom("candidate", "control", null),
    success: fc.boolean(),
    sessionId: fc.constantFrom(null, "s", "t"),
  });
  const talliesAfter = (forms) => {
    const guard = openGuard();
    for (const { arm, ...fields } of forms) guard.show(arm, run(fields));
    return ["candidate", "control"].map((arm) => {
      const { runs, successes, rates } = guard.state[arm];
      return [
        runs,
        successes,
        ...Object.values(rates.failure ?? { count: 0, sum: 0, sumOfSquares: 0 }).map(
          (value) => Math.round(value * 1e6) + 0,
        ),
      ];
    });
  };
  fc.assert(
    fc.property(fc.array(form, { maxLength: 40 }), (forms) => {
      expect(talliesAfter(forms)).toEqual(
        talliesAfter([...new Map(forms.map((each) => [each.id, each])).values()]),
      );
    }),
  );
});

test("any runs give finite readings with the estimate inside its interval, in a state that survives JSON", () => {
  const anyRun = fc.record({
    success: fc.boolean(),
    durationMs: fc.oneof(fc.constant(0), fc.double({ min: 0, max: 1e9, noNaN: true })),
    costUsd: fc.option(fc.nat(100)),
    sessionId: fc.option(fc.string()),
    task: fc.option(fc.constantFrom("a", "b", "__proto__")),
    isJudged: fc.boolean(),
  });
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.constantFrom("candidate", "control"), anyRun), { maxLength: 200, size: "max" }),
      (sequence) => {
        const { state, readings, summary } = play(sequence);
        expect(evidenceState.parse(JSON.parse(JSON.stringify(state)))).toEqual(state);
        expect(summary).not.toMatch(/NaN|undefined|Infinity/);
        for (const { lower, harm, upper, status, margin } of readings) {
          expect(lower <= harm && harm <= upper).toBe(true);
          if (status === "cleared") expect(upper).toBeLessThanOrEqual(margin);
        }
      },
    ),
  );
});
