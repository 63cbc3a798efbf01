import { eq, sql } from "drizzle-orm";
import { expect, test } from "vitest";
import { traces } from "@/db";
import { agentHexagram } from "@/lib/diagnose/hexagram/agent-hexagram";
import { addFeedback } from "@/lib/intake/add-feedback";
import { setOutcome } from "@/lib/intake/set-outcome";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { feedbackInput } from "@/lib/observe/feedback/feedback";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { listStuckWork } from "@/lib/platform/jobs/stuck-work";
import { measureEffects } from "@/lib/release/patches/measure-effects";
import { keepPatch } from "@/lib/release/rollouts/keep-patch";
import { AGENT, failed, ok, openFixture, START, times } from "@/test/fixture";
import { diagnoseRuns, diagnosisLag } from "./diagnose-runs";
import { getDiagnosedTrace } from "./get-diagnosed-trace";
import { latencyReport } from "./latency-report";
import { signatureOf } from "./problem";
import { rankedProblems } from "./ranked-problems";
import { readCounters } from "./read-counters";
import { markRevised } from "./store-diagnoses";
import { scorecards } from "./scorecards";
import { registerTools, toolsInput } from "./tools";

const TOOLS = [
  {
    type: "function",
    function: { name: "find", parameters: { type: "object", properties: { id: { type: "integer" } } } },
  },
];
const call = (fields = {}) => ({
  kind: "tool",
  name: "find",
  input: { id: 1 },
  output: { found: true },
  durationMs: 50,
  ...fields,
});

async function open(settings = {}) {
  const fixture = await openFixture({ settings: { hexagram: { propose: false }, ...settings } });
  const lastDay = () => ({ from: fixture.now - DAY, to: fixture.now + 1 });
  return Object.assign(fixture, {
    lastDay,
    async diagnose(...traces) {
      await fixture.ingest(...traces);
      while (await diagnoseNext(fixture.context));
    },
    problems: async () => rankedProblems(fixture.db.read, await fixture.agent(), lastDay(), fixture.now),
    feedback: (fields) =>
      addFeedback(fixture.context, true, feedbackInput.parse({ agentId: AGENT, ...fields })),
  });
}

test("errors that differ in ids, numbers and quoted values have one signature", () => {
  const alike = [
    'Error: Order 4821 not found for "Ann" at https://shop.test/o/4821 (req_8f3a2)',
    "Order A-17 not found for 'Bo' at https://shop.test/x (550e8400-e29b-41d4-a716-446655440000)\n  at stack",
  ];
  expect(new Set(alike.map(signatureOf)).size).toBe(1);
  expect(signatureOf("Order 1 was cancelled")).not.toBe(signatureOf("Order 1 not found"));
});

test("a trace shows the same findings before and after the background pass, and they weaken routing", async () => {
  const fixture = await open();
  await registerTools(fixture.context, AGENT, toolsInput.parse({ tools: TOOLS }).tools);
  await fixture.ingest(
    times(10, (index) => ok({ id: `t${index}`, steps: [call(index < 3 ? { input: { id: "one" } } : {})] })),
  );
  const early = await getDiagnosedTrace(fixture.db.read, "t0");
  expect(early).toMatchObject({
    score: 0.3,
    findings: [{ type: "type_mismatch", severity: "high", path: "/id", tool: "find" }],
  });

  await fixture.diagnose();
  expect(await getDiagnosedTrace(fixture.db.read, "t0")).toEqual(early);
  expect((await agentHexagram(fixture.db.read, await fixture.agent())).summary).toBe(
    "Routing is weak: 30% of runs called a tool wrongly.",
  );
  expect((await fixture.propose()).evidence.findings).toMatchObject([
    { key: "finding:type_mismatch:find", runs: 3 },
  ]);
});

test("failures are grouped and ranked, with their trend, versions and examples", async () => {
  const fixture = await open();
  const early = { startedAt: new Date(START - 20 * HOUR).toISOString(), configVersion: 1 };
  await fixture.diagnose(
    times(100, ok(early)),
    times(3, (index) => failed({ ...early, error: `Disk ${index} is full` })),
  );
  await fixture.diagnose(
    times(100, ok()),
    times(20, (index) => failed({ id: `f${index}`, error: `Order ${index} not found`, configVersion: 2 })),
  );
  expect(await fixture.problems()).toMatchObject([
    { kind: "failure", runs: 20, share: 20 / 223, trend: "rising", versions: [2], traceIds: { length: 5 } },
    { title: expect.stringMatching(/^Disk \d is full/), runs: 3, firstSeenAt: early.startedAt },
  ]);
});

test("a revised run is counted as it now is, once, even with two diagnosers at work", async () => {
  const fixture = await open();
  await fixture.diagnose(failed({ id: "a", steps: [call()] }), ok({ id: "b", steps: [call()] }));
  await setOutcome(fixture.context, "a", { success: true });
  await setOutcome(fixture.context, "b", { success: false, reason: "Wrong answer" });
  await Promise.all([diagnoseNext(fixture.context), diagnoseNext(fixture.context)]);
  expect(await fixture.problems()).toMatchObject([{ title: "Wrong answer", runs: 1 }]);
  expect(scorecards(await readCounters(fixture.db.read, AGENT, fixture.lastDay()), [])).toMatchObject([
    { calls: 2 },
  ]);
});

test.each([
  ["cannot be read", sql`'[private'`],
  ["breaks the diagnosis", [{ kind: "tool", name: null }]],
])("a run that %s is set aside, holds up no other, and counts once it works", async (_, broken) => {
  const fixture = await open();
  const setSteps = (steps) =>
    fixture.db.write((tx) => tx.update(traces).set({ steps }).where(eq(traces.id, "t1")));
  const state = async () => [
    (await readCounters(fixture.db.read, AGENT, fixture.lastDay())).byKey.get("calls:find").count,
    await listStuckWork(fixture.db.read, fixture.now),
  ];
  await fixture.ingest(times(3, (index) => ok({ id: `t${index}`, steps: [call()] })));
  await setSteps(broken);
  for (let attempt = 0; attempt < 2; attempt++) {
    while (await diagnoseNext(fixture.context));
    expect(await state()).toMatchObject([2, [{ task: "diagnosis", items: { count: 1, oldestId: "t1" } }]]);
    fixture.now += 2 * MINUTE;
  }
  await setSteps([call()]);
  while (await diagnoseNext(fixture.context));
  expect(await state()).toEqual([3, []]);
});

test("diagnosis asks to go on only while it is behind", async () => {
  const fixture = await open();
  await fixture.ingest(times(600, () => ok()));
  const batches = [];
  const note = async (_, fresh) => void batches.push(fresh.length);
  expect(await diagnoseRuns(fixture.context, note)).toBe(true);
  expect(await diagnoseRuns(fixture.context, note)).toBe(false);
  expect(batches).toEqual([500, 100]);
});

test("long runs are stored a few at a time, new and revised ones by turns, and each counts once", async () => {
  const fixture = await open();
  const send = (...ids) => fixture.ingest(ids.map((id) => ok({ id, steps: times(900, () => call()) })));
  const batches = [];
  const diagnose = async () => {
    const note = async (_, fresh) => void batches.push(fresh.map(({ traceId }) => traceId).join(""));
    while (await diagnoseRuns(fixture.context, note));
  };
  await send("a", "b", "c");
  await diagnose();
  for (const id of ["a", "b"]) await fixture.db.write((tx) => markRevised(tx, [id]));
  await send("d", "e", "f");
  await diagnose();
  expect(batches).toEqual(["ab", "c", "da", "eb", "f"]);
  const { byKey } = await readCounters(fixture.db.read, AGENT, fixture.lastDay());
  expect(byKey.get("calls:find").count).toBe(6 * 900);
});

test("the lag is the time since the next run in line ended", async () => {
  const fixture = await open();
  await fixture.ingest(ok());
  expect(await diagnosisLag(fixture.db.read, fixture.now + MINUTE)).toBe(MINUTE);
  await fixture.diagnose(ok());
  expect(await diagnosisLag(fixture.db.read, fixture.now + MINUTE)).toBe(0);
});

test("a failing tool is marked for a rewrite only with enough calls", async () => {
  const fixture = await open();
  const cards = async () => scorecards(await readCounters(fixture.db.read, AGENT, fixture.lastDay()), []);
  await fixture.diagnose(times(9, ok({ steps: [call({ error: "boom" }), call({ name: "fine" })] })));
  expect(await cards()).toMatchObject(times(2, { quality: null, needsRewrite: false }));
  await fixture.diagnose(ok({ steps: [call(), call({ name: "fine" })] }));
  expect(await cards()).toMatchObject([
    { name: "find", quality: 0.28, needsRewrite: true },
    { name: "fine", quality: 1 },
  ]);
  expect((await fixture.problems()).map(({ key }) => key)).toContain("tool:find");
});

test("the latency report finds the time that repeats and long prompts cost", async () => {
  const fixture = await open({ budget: { preset: "strict" } });
  const reply = (tokens) => ({
    kind: "llm",
    name: "reply",
    durationMs: 200 + tokens / 10,
    usage: { inputTokens: tokens },
  });
  await fixture.diagnose(
    times(40, (index) =>
      ok({
        durationMs: 1400,
        steps: [call({ durationMs: 150 }), reply(index % 2 ? 3000 : 5000), call({ durationMs: 150 })],
      }),
    ),
  );
  expect(await latencyReport(fixture.db.read, await fixture.agent(), fixture.lastDay())).toMatchObject({
    split: { model: 600, tool: 300, overhead: 500 },
    bottlenecks: [
      { kind: "cache", gainMs: 150 },
      { kind: "prompt", gainMs: expect.closeTo(100) },
    ],
    budget: { score: 0.4 },
  });
});

test("feedback sets the outcome, answers a streak of failures, and makes a pattern when repeated", async () => {
  const fixture = await open();
  await fixture.ingest(times(47, ok()), ok({ id: "wrong" }), times(3, failed({ error: "odd" })));
  const learning = async () => (await agentHexagram(fixture.db.read, await fixture.agent())).lines[2].state;
  expect(await learning()).toBe("yin");

  const first = { id: "once", traceId: "wrong", outcome: "failed", corrections: ["Cite the source."] };
  expect([await fixture.feedback(first), await fixture.feedback(first)]).toMatchObject([
    { duplicate: false },
    { duplicate: true },
  ]);
  expect([await learning(), (await getDiagnosedTrace(fixture.db.read, "wrong")).success]).toEqual([
    "yang",
    false,
  ]);
  expect(await fixture.problems()).toEqual([]);

  await fixture.feedback({ outcome: "partial", corrections: ["cite the  source"] });
  await fixture.feedback({ outcome: "success" });
  expect((await fixture.problems()).map(({ key }) => key)).toEqual(["feedback", "feedback:cite the source"]);
});

test("a kept patch is measured after one week and two, on the failure that it aimed at", async () => {
  const fixture = await open();
  const traffic = (timeouts, others) =>
    fixture.diagnose(
      times(100 - timeouts - others, ok()),
      times(others, failed({ error: "Unrelated" })),
      times(timeouts, failed()),
    );
  await traffic(20, 0);
  const patch = await fixture.startRollout();
  await keepPatch(fixture.context, patch.id, "Fine");
  for (const [timeouts, others] of [
    [2, 30],
    [14, 0],
  ]) {
    fixture.now += 3 * DAY;
    await traffic(timeouts, others);
    await measureEffects(fixture.context);
    fixture.now += 4 * DAY + HOUR;
    await measureEffects(fixture.context);
  }
  fixture.now += 30 * DAY;
  await measureEffects(fixture.context);
  expect((await fixture.patch(patch)).effects).toMatchObject([
    { week: 1, effectiveness: 0.9, rating: "highly_effective", advice: "keep" },
    { week: 2, effectiveness: 0.3, rating: "minimally_effective", advice: "refine" },
  ]);
  expect((await fixture.events("patch.measured")).map(({ data }) => data.summary)).toEqual([
    expect.stringContaining("stayed well below its earlier rate: 2% of runs, against 20% before"),
    expect.stringContaining("was only somewhat below its earlier rate: 14% of runs, against 20% before"),
  ]);
});

test("with too few runs, a patch's effect is unknown", async () => {
  const fixture = await open();
  await fixture.diagnose(times(5, failed()));
  const patch = await keepPatch(fixture.context, (await fixture.startRollout()).id, "Fine");
  fixture.now += 8 * DAY;
  await measureEffects(fixture.context);
  expect((await fixture.patch(patch)).effects).toMatchObject([{ effectiveness: null, rating: "unknown" }]);
});
