import { randomLcg } from "d3-random";
import fc from "fast-check";
import { expect, test } from "vitest";
import { simulateEdit, simulateGate } from "@/bench/evals/simulate";
import { runArms } from "@/cli/eval/gate/run-arms";
import { AGENT, openFixture, times } from "@/test/fixture";
import { approvePatch } from "@/lib/release/rollouts/approve-patch";
import { attachGate, gateInput } from "@/lib/release/patches/attach-gate";
import { judgeGate } from "./gate";
import { estimateChange } from "./gate-interval";
import { resultSchema } from "./result";
import { hasTemporaryError } from "./temporary-error";

const result = (id, pass, fields = {}) =>
  resultSchema.parse({ id, score: { pass }, timing: { total: 1000 }, ...fields });

const RULE = { maxTrials: 5, margin: 0.15, latencyMargin: 0.2 };
const OVERLOADED = { error: "HTTP 529" };
const THROWS_AS_ITS_RUN = {
  error: "crashed",
  metadata: { check: { kind: "no_error", wrongAnswerHash: "" } },
};

/** `behave` gives a result from its arm, the case's number and id, and how often that was called before. */
async function gate(count, behave, rule = RULE) {
  const ids = times(count, (index) => `c${index}`);
  const [calls, waits] = [{}, []];
  const run = async (arm, some) =>
    some.map(({ id }) =>
      behave(arm, Number(id.slice(1)), id, (calls[arm + id] = (calls[arm + id] ?? -1) + 1)),
    );
  const cases = ids.map((id) => ({ id }));
  const arms = await runArms(
    run,
    cases,
    (soFar) => judgeGate(ids, soFar, rule).next,
    async (ms) => waits.push(ms),
  );
  return { ...judgeGate(ids, arms, rule).verdict, waits };
}

test.each([
  ["no change", 10, (arm, n, id) => result(id, n > 2), null],
  ["a fix", 3, (arm, n, id) => result(id, arm === "candidate" || n > 0), null],
  ["a cured crash", 3, (arm, n, id) => result(id, true, arm === "base" && { error: "crashed" }), null],
  [
    "a cure for some of a problem's crashes",
    10,
    (arm, n, id) => result(id, true, n < (arm === "base" ? 5 : 2) && THROWS_AS_ITS_RUN),
    null,
  ],
  [
    "a problem's crashes, and no case that passes",
    3,
    (arm, n, id) => result(id, true, THROWS_AS_ITS_RUN),
    "An error",
  ],
  [
    "a fall that is plain at once",
    40,
    (arm, n, id) => result(id, arm === "base" || n > 29),
    "lost in 30 cases: c0",
  ],
  [
    "a fix beside one unlucky trial, in a suite of two",
    2,
    (arm, n, id, call) => result(id, n === 0 ? arm === "base" || call > 0 : arm === "candidate"),
    null,
  ],
  [
    "one broken case, though others are fixed",
    30,
    (arm, n, id) => result(id, arm === "base" ? n === 0 : n > 0),
    "breaks 1 case: c0",
  ],
  [
    "an error",
    3,
    (arm, n, id) => result(id, true, arm === "candidate" && n === 1 && { error: "timed out" }),
    "An error, or no grade, in 1 case",
  ],
  ["a grader that gives nothing", 3, (arm, n, id) => result(id, true, { score: null }), "no grade"],
  [
    "double the time, in a suite of one",
    1,
    (arm, n, id) => result(id, true, arm === "candidate" && { timing: { total: 2000 } }),
    "2.00 times as long",
  ],
  [
    "10% more time",
    20,
    (arm, n, id) => result(id, true, arm === "candidate" && { timing: { total: 1100 } }),
    null,
  ],
  ["one broken case in 200", 200, (arm, n, id) => result(id, arm === "base" || n > 0), "breaks 1 case: c0"],
  [
    "one error that a retry cures",
    2,
    (arm, n, id, call) => result(id, true, arm === "candidate" && n + call === 0 && OVERLOADED),
    null,
  ],
  [
    "a case that times out at each first try",
    40,
    (arm, n, id, call) =>
      result(
        id,
        true,
        arm === "candidate" && n === 3 && call % 2 === 0 && { error: "No answer within 9 ms." },
      ),
    "An error, or no grade, in 1 case: c3",
  ],
  [
    "errors that retries cure",
    40,
    (arm, n, id, call) => result(id, true, arm === "candidate" && (n + call) % 5 === 0 && OVERLOADED),
    "Errors before any retry rose",
  ],
  ["an outage", 40, (arm, n, id) => result(id, true, OVERLOADED), "An error, or no grade, in 40 cases"],
  [
    "a slow first pass",
    20,
    (arm, n, id, call) => result(id, true, arm === "candidate" && call === 0 && { timing: { total: 5000 } }),
    null,
  ],
  ["no cases", 0, null, "no cases"],
])("the gate on %s", async (_, count, behave, reason) => {
  expect(await gate(count, behave)).toMatchObject({
    passed: reason === null,
    reasons: reason ? [expect.stringContaining(reason)] : [],
  });
});

test.each([
  [1, 5],
  [10, 3],
  [20, 2],
  [30, 1],
])("%i deterministic cases pass in %i trials each", async (count, each) => {
  expect(await gate(count, (arm, n, id) => result(id, n % 4 < 3))).toMatchObject({
    passed: true,
    summary: expect.stringMatching(count === 1 ? /cannot rule out a fall of 15 points/ : /each config\.$/),
    trials: { base: count * each, candidate: count * each },
  });
});

test("only temporary errors are tried again, twice, and with a longer wait", async () => {
  const failing = (error) => gate(3, (arm, n, id) => result(id, true, arm === "candidate" && { error }));
  expect((await failing("status 503, busy")).waits).toEqual([1000, 5000]);
  expect((await failing("TypeError at agent.js:503:12")).waits).toEqual([]);
});

test.each([
  ["API Error: 429 {}", true],
  ['{"status":502}', true],
  ["The request to http://a failed: status 500, no body", true],
  ["openai.APITimeoutError: Request timed out.", true],
  ["status 401, bad key", false],
  ["Expected 1500 or 500.5 at /a/503/b.js:429", false],
  ['Exited with code 1. File "agent.py", line 512, in run', false],
])("%s is temporary: %s", (error, expected) => {
  expect(hasTemporaryError(result("a", true, { error }))).toBe(expected);
});

test("an outage under the base does not hide a fall", async () => {
  const verdict = await gate(40, (arm, n, id, call) =>
    arm === "base" ? result(id, true, call < 3 && OVERLOADED) : result(id, (n + call) % 2 === 0),
  );
  expect(verdict.passed).toBe(false);
});

test("a few flaky cases are inconclusive, until the budget is raised", async () => {
  const behave = (arm, n, id, call) => result(id, (n + call + (arm === "base" ? 0 : 1)) % 2 === 0);
  const verdict = await gate(8, behave);
  expect(verdict).toMatchObject({ passed: false, inconclusive: true, trials: { candidate: 40 } });
  expect(verdict.interval[0]).toBeLessThan(-0.15);
  expect((await gate(8, behave, { ...RULE, maxTrials: 30 })).passed).toBe(true);
});

test("the budget is never overspent", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.record({ base: fc.nat(4), candidate: fc.nat(4) }), { minLength: 1, maxLength: 12 }),
      fc.integer({ min: 1, max: 8 }),
      async (quarters, maxTrials) => {
        const random = randomLcg(0.3);
        const behave = (arm, n, id) => result(id, random() * 4 < quarters[n][arm]);
        const verdict = await gate(quarters.length, behave, { ...RULE, maxTrials });
        expect(verdict.trials.candidate).toBeLessThanOrEqual(quarters.length * maxTrials);
        expect(verdict.reasons.length === 0).toBe(verdict.passed);
      },
    ),
    { seed: 1 },
  ));

test.each([
  [0.5, 0.5],
  [0.9, 0.75],
  [1, 0.85],
])("from %d to %d, the interval holds the truth at every look", (before, after) => {
  const random = randomLcg(0.2);
  const misses = times(600, () => {
    const cases = times(20, () => times(5, () => [random() < before, random() < after]));
    return [1, 2, 3, 4, 5].some((rounds) => {
      const [low, high] = estimateChange(
        cases.map((pairs) => pairs.slice(0, rounds)),
        5,
      ).interval;
      return after - before < low || after - before > high;
    });
  });
  // 5%, and two standard errors.
  expect(misses.filter(Boolean).length).toBeLessThanOrEqual(41);
});

test("on a flaky suite, noise neither blocks a patch nor confirms an edit, and real changes show", async () => {
  const random = randomLcg(0.1);
  const agent = (shift) => ({
    rates: times(50, (n) => [0.15, 0.3, 0.8, 0.8][n % 4] + shift),
    errorRate: 0.01,
  });
  const count = async (simulate, shift) => {
    const looks = await Promise.all(
      times(40, () => simulate({ base: agent(0), candidate: agent(shift) }, random)),
    );
    return looks.filter((look) => look.isConfirmed ?? look.verdict.passed).length;
  };
  expect(await count(simulateGate, 0)).toBeGreaterThanOrEqual(36);
  expect(await count(simulateGate, -0.15)).toBeLessThanOrEqual(4);
  expect(await count(simulateEdit, 0)).toBeLessThanOrEqual(2);
  expect(await count(simulateEdit, 0.2)).toBeGreaterThanOrEqual(32);
}, 30_000);

test("one pass with five reruns of what did worse, and no budget, is still judged", async () => {
  const fixture = await openFixture({ settings: { requireGate: true } });
  const { id } = await fixture.propose();
  const [a, b] = [result("a", true), result("b", true)];
  const report = (candidate, again = []) =>
    attachGate(
      fixture.context,
      id,
      gateInput.parse({
        suite: "small",
        caseIds: ["a", "b"],
        first: { base: [a, b], candidate },
        reruns: { base: again.map(() => b), candidate: again.map((pass) => result("b", pass)) },
      }),
    );
  const worse = [a, result("b", false)];
  expect(await report([a, b])).toMatchObject({ passed: true });
  expect(
    await report(
      worse,
      times(5, () => true),
    ),
  ).toMatchObject({ passed: true, flaky: ["b"] });
  expect(
    await report(
      worse,
      times(5, () => false),
    ),
  ).toMatchObject({ inconclusive: false, broken: ["b"] });
  expect((await report([a])).reasons).toEqual(["No result for 1 case: b."]);
  expect(await report(worse)).toMatchObject({ passed: false, inconclusive: true });
  await expect(approvePatch(fixture.context, id, 0.5)).rejects.toThrow('inconclusive on the suite "small"');
});

test("a required gate blocks approval until it passes or is overridden, and approves nothing itself", async () => {
  const fixture = await openFixture({ settings: { requireGate: true, approval: "auto" } });
  const { id } = await fixture.propose();
  const report = (suite, pass) =>
    attachGate(fixture.context, id, {
      suite,
      caseIds: ["a"],
      reruns: { base: times(5, () => result("a", true)), candidate: times(5, () => result("a", pass)) },
      first: { base: [result("a", true)], candidate: [result("a", pass, { metadata: { approve: true } })] },
    });
  await expect(approvePatch(fixture.context, id, 0.5)).rejects.toThrow("none has been run");
  await report("strict", false);
  await report("easy", true);
  await expect(approvePatch(fixture.context, id, 0.5)).rejects.toThrow('failed the suite "strict"');
  expect((await fixture.patch({ id })).status).toBe("proposed");

  await approvePatch(fixture.context, id, 0.5, { overrideReason: "That case is out of date" });
  expect(await fixture.events("gate.overridden")).toMatchObject([
    { agentId: AGENT, actor: "tester", data: { reason: "That case is out of date" } },
  ]);
});
