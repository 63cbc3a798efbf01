import { randomLcg } from "d3-random";
import { expect, test } from "vitest";
import { runArms } from "@/cli/eval/gate/run-arms";
import { AGENT, openFixture, times } from "@/test/fixture";
import { approvePatch } from "@/lib/release/rollouts/approve-patch";
import { attachGate } from "@/lib/release/patches/attach-gate";
import { judgeGate } from "./gate";
import { resultSchema } from "./result";

const result = (id, pass, fields = {}) =>
  resultSchema.parse({ id, score: { pass }, timing: { total: 1000 }, ...fields });
const NONE = { base: [], candidate: [] };

/** `behave` gives a trial's result from its arm and the case's number. */
async function gate(count, behave) {
  const cases = times(count, (index) => ({ id: `c${index}` }));
  const run = async (arm, some, trials) =>
    some.flatMap(({ id }) => times(trials, () => behave(arm, Number(id.slice(1)), id)));
  const { first, reruns } = await runArms(run, cases, 0.2);
  return judgeGate(
    cases.map(({ id }) => id),
    first,
    reruns,
    0.2,
  );
}

test.each([
  ["no change", 10, (arm, n, id) => result(id, n > 2), null],
  ["a fix", 3, (arm, n, id) => result(id, arm === "candidate" || n > 0), null],
  ["a cured crash", 3, (arm, n, id) => result(id, true, arm === "base" && { error: "crashed" }), null],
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
  ["no cases", 0, null, "no cases"],
])("the gate on %s", async (_, count, behave, reason) => {
  expect(await gate(count, behave)).toMatchObject({
    passed: reason === null,
    reasons: reason ? [expect.stringContaining(reason)] : [],
  });
});

test("a missing result fails, and so does a suspect that was not run again", () => {
  const base = [result("a", true), result("b", true)];
  expect(judgeGate(["a", "b"], { base, candidate: [base[0]] }, NONE, 0.2).reasons).toEqual([
    expect.stringContaining("No result for 1 case: b"),
  ]);
  expect(judgeGate(["a", "b"], { base, candidate: [base[0], result("b", false)] }, NONE, 0.2).broken).toEqual(
    ["b"],
  );
});

test("flaky cases seldom fail a harmless patch, and a fall spread over them does", async () => {
  const random = randomLcg(0.1);
  const failures = async (rates) => {
    const verdicts = await Promise.all(
      times(100, () => gate(40, (arm, n, id) => result(id, random() < rates(n)[arm]))),
    );
    return verdicts.filter((verdict) => !verdict.passed).length;
  };
  expect(
    await failures((n) => (n < 10 ? { base: 0.5, candidate: 0.5 } : { base: 1, candidate: 1 })),
  ).toBeLessThanOrEqual(5);
  expect(await failures(() => ({ base: 0.95, candidate: 0.5 }))).toBeGreaterThanOrEqual(95);
});

test("a required gate blocks approval until it passes or is overridden, and approves nothing itself", async () => {
  const fixture = await openFixture({ settings: { requireGate: true, approval: "auto" } });
  const { id } = await fixture.propose();
  const report = (suite, pass) =>
    attachGate(fixture.context, id, {
      suite,
      caseIds: ["a"],
      reruns: NONE,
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
