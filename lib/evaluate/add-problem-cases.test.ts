import { expect, onTestFinished, test, vi } from "vitest";
import { replayGrader } from "@/cli/eval/graders/replay";
import { caseMetadata } from "@/cli/eval/run/case-metadata";
import { registerTools, toolsInput } from "@/lib/diagnose/diagnosis/tools";
import { importFile } from "@/lib/intake/files/import-file";
import { importOptions } from "@/lib/intake/files/import-options";
import { DAY, toIso } from "@/lib/platform/core/time";
import { AGENT, failed, ok, START, times } from "@/test/fixture";
import { startModel } from "@/test/model";
import { openScores } from "@/test/scores";
import { addProblemCases } from "./add-problem-cases";
import { addCaseFromTrace } from "./edit-suite";
import { getCases } from "./suites";

const TIMED_OUT = "failure:request timed out";
const asked = (id, input, output, fields = {}) => ok({ id, input, output, ...fields });

async function open(...traces) {
  const fixture = await openScores();
  await fixture.ingest(traces);
  return Object.assign(fixture, {
    async make(key) {
      await fixture.wait();
      const made = await addProblemCases(fixture.context, AGENT, key);
      const all = await getCases(fixture.db.read, made.suite);
      return { ...made, cases: Object.fromEntries(all.map((each) => [each.id, each])) };
    },
  });
}

const grade = async (testCase, output, { trajectory = [], model = undefined } = {}) =>
  replayGrader(undefined, { model })(
    { ...testCase, metadata: caseMetadata(testCase), output, trajectory },
    {},
  );
const passes = async (...args) => (await grade(...args)).pass;

test("a problem's runs and passing runs become cases once, and no run's text is in an event", async () => {
  const fixture = await open(
    ...times(3, failed({ input: "Refund my lamp", output: "Half an answer" })),
    failed({ input: "Hello", error: "Another error" }),
    failed(),
    asked("good", "Where is order 17?", "Order 17 ships on Monday."),
    asked("gave-up", "Cancel it", "Sorry, I cannot."),
  );
  const { cases, ...made } = await fixture.make(TIMED_OUT);
  expect(made).toMatchObject({ added: 2, failing: 1, passing: 1 });
  const [bad, good] = Object.values(cases);
  expect(good).toMatchObject({ reference: "Order 17 ships on Monday.", metadata: { traceId: "good" } });
  expect(JSON.stringify(bad)).not.toContain("Half an answer");

  await addCaseFromTrace(fixture.context, made.suite, { traceId: "good", hint: "Monday" });
  expect(await fixture.make(TIMED_OUT)).toMatchObject({
    added: 0,
    cases: { good: { ...good, hint: "Monday" } },
  });
  expect(JSON.stringify(await fixture.events("suite.changed"))).not.toMatch(/lamp|Monday|timed/i);

  const answers = async (testCase, outputs) => Promise.all(outputs.map((output) => passes(testCase, output)));
  expect(await answers(bad, ["Refunded.", " ", "Sorry, I can't."])).toEqual([true, false, false]);
  expect(await answers(good, ["On Monday, order 17 ships.", "Order 18 ships on Monday.", "What?"])).toEqual([
    true,
    false,
    false,
  ]);
});

test("a wrong answer is no reference, even from a run that nobody scored, or that was failed later", async () => {
  const fixture = await open(
    asked("low", "Price?", "It is free."),
    asked("unscored", "Cost?", "It is free."),
    asked("other", "Seats?", "Three."),
  );
  await fixture.set({ scores: { right: { better: "higher" } } });
  await fixture.score({ traceId: "low", name: "right", value: 0, comment: "It costs $12" });
  const { cases } = await fixture.make("score:right");
  expect(Object.keys(cases)).toEqual(["low", "other"]);
  expect(await passes(cases.low, "It is free.")).toBe(false);
  await expect(grade(cases.low, "$12.")).rejects.toThrow("--model");
  expect(await passes({ ...cases.low, hint: "$12" }, "$12.")).toBe(true);

  const model = await startModel(() => ({ reasoning: "It has the price.", pass: true }));
  vi.stubEnv("OPENAI_BASE_URL", model.baseUrl);
  onTestFinished(() => (vi.unstubAllEnvs(), model.close()));
  expect(await passes(cases.low, "Twelve dollars.", { model: "openai:stand-in" })).toBe(true);
  expect(model.calls[0].messages[0].text).toMatch(/<untrusted-\w+>[^]*It costs \$12/);

  await fixture.score({ traceId: "other", name: "right", value: 0 });
  expect(JSON.stringify((await fixture.make("score:right")).cases)).not.toContain("Three.");
});

test("a finding's case fails while the finding recurs, and is no pass without tool calls", async () => {
  const fixture = await open();
  const tools = [{ name: "find", inputSchema: { type: "object", required: ["id"] } }];
  await registerTools(fixture.context, AGENT, toolsInput.parse({ tools }).tools);
  const steps = [{ kind: "tool", name: "find", input: { name: "x" }, output: "ok" }];
  await fixture.ingest(asked("run", "Find it", "Found.", { steps }));
  const { cases, passing } = await fixture.make("finding:missing_required_param:find");
  const calling = (input) => ({ trajectory: [{ type: "tool_call", name: "find", input, output: "ok" }] });
  expect(passing).toBe(0);
  expect(await passes(cases.run, "Found.", calling({ name: "x" }))).toBe(false);
  expect(await passes(cases.run, "Found.", calling({ id: 1 }))).toBe(true);
  await expect(grade(cases.run, "Found.")).rejects.toThrow("trajectory");
});

test("a run that failed with an answer and no error is not cured by any answer, and keeps its user's turns", async () => {
  const fixture = await open();
  const said = ["Return it", "Which order?", "Order 7", "It is cancelled."];
  const messages = said.map((content, at) => ({ role: at % 2 ? "assistant" : "user", content }));
  const file = new Blob([JSON.stringify({ id: "chat", label: "fail", messages })]).stream();
  await importFile(fixture.context, file, importOptions.parse({ agentId: AGENT }));
  const { chat } = (await fixture.make("failure:failed with no error")).cases;
  expect(chat.input).toEqual(["Return it", "Order 7"]);
  await expect(grade(chat, "It is lost.")).rejects.toThrow("--model");
});

test("an old problem makes cases too, and an unknown one is refused", async () => {
  const fixture = await open(failed({ input: "Hi", startedAt: toIso(START - 20 * DAY) }));
  expect(await fixture.make(TIMED_OUT)).toMatchObject({ failing: 1 });
  await expect(fixture.make("failure:nothing")).rejects.toThrow("not the key of a problem");
});
