import fc from "fast-check";
import { expect, test } from "vitest";
import { agents, rollups, runScores, spans, spanTraces, traces } from "@/db";
import { setOutcome } from "@/lib/intake/set-outcome";
import { judgeInput } from "@/lib/diagnose/judges/judge";
import { addJudge } from "@/lib/loop/judges/edit-judges";
import { judgeLiveRuns } from "@/lib/loop/judges/judge-live-runs";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { AGENT, openFixture, START, times } from "@/test/fixture";
import { keyValues, otlpRequest, span, spanId } from "@/test/otlp";
import { ingestSpans } from "./ingest-spans";
import { setAsideTraces } from "./set-aside";
import { settleSpans } from "./settle-spans";

const AT = START - MINUTE;
const of = (runId) => ({ "ratchet.run_id": runId, "ratchet.agent_id": AGENT, "ratchet.config_version": 1 });
const framework = { "gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": "Triage" };
const chat = {
  "gen_ai.operation.name": "chat",
  "gen_ai.usage.input_tokens": 30,
  "gen_ai.usage.output_tokens": 5,
  "gen_ai.usage.cost": 0.25,
};
const lookup = { "gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "lookup" };
const at = (id, fields) => ({ at: AT + id * 200, ...fields });

/** An agent's span, with a model call, a tool call and another model call. */
const spansOfRun = (runId, first = 10, parent = 0, fields = {}) =>
  [framework, chat, lookup, chat].map((attributes, index) =>
    span(first + index, index ? first : parent, { ...attributes, ...of(runId) }, at(first + index, fields)),
  );
const wrapped = (id, fields = {}) => ({
  ...{
    id,
    agentId: AGENT,
    success: true,
    startedAt: new Date(AT).toISOString(),
    durationMs: 9000,
    configVersion: 1,
  },
  ...fields,
});

async function open() {
  const fixture = await openFixture();
  const stored = (table) => fixture.db.read.select().from(table);
  return Object.assign(fixture, {
    stored,
    send: (sent, resource = undefined) => ingestSpans(fixture.context, otlpRequest(sent, resource)),
    async pass(ms) {
      fixture.now += ms;
      await settleSpans(fixture.context);
    },
    runs: async () => (await stored(traces)).sort((a, b) => a.id.localeCompare(b.id)),
    async counted() {
      const rows = await stored(rollups);
      const own = rows.filter((row) => row.widthMs === rows[0].widthMs);
      const total = (name) => own.reduce((sum, row) => sum + row[name], 0);
      return { runs: total("runs"), successes: total("successes") };
    },
  });
}

test("in any order, in any parts and with resends, two wrapped runs in one trace are those two runs", async () => {
  const fixture = await open();
  let round = 0;
  const order = fc.shuffledSubarray([...Array(12).keys()], { minLength: 12 });
  const property = fc.asyncProperty(order, fc.array(fc.nat(11), { maxLength: 3 }), async (first, again) => {
    const [a, b, traceId] = [`a${++round}`, `b${round}`, String(round).padStart(32, "c")];
    const parts = [
      ...spansOfRun(a, 10, 1, { traceId }),
      ...spansOfRun(b, 20, 1, { traceId }),
      span(1, 0, {}, at(1, { traceId, kind: 2 })),
      // An MCP server's, from a process that knows nothing of runs.
      span(30, 12, { ...lookup, "mcp.method.name": "tools/call" }, at(12, { traceId, kind: 2 })),
      wrapped(a, { sessionId: "s" }),
      wrapped(b, { success: false, error: "Error: refused" }),
    ];
    for (const part of [...first, ...again].map((index) => parts[index])) {
      await (part.spanId ? fixture.send([part]) : fixture.ingest(part));
      await fixture.pass(8000);
    }
    const runs = await fixture.runs();
    const own = runs.filter(({ id }) => id === a || id === b);
    expect(own).toMatchObject([
      { success: true, sessionId: "s", configVersion: 1, inputTokens: 60, costUsd: 0.5 },
      { success: false, error: "Error: refused", outputTokens: 10, durationMs: 9000 },
    ]);
    expect(own.map(({ steps }) => steps.map((step) => step.kind).join())).toEqual([
      "other,llm,tool,other,llm",
      "other,llm,tool,llm",
    ]);
    expect(runs).toHaveLength(2 * round);
    expect(await fixture.counted()).toEqual({ runs: 2 * round, successes: round });
  });
  await fc.assert(property, { numRuns: 8 });
  expect((await fixture.stored(agents)).map(({ id }) => id)).toEqual([AGENT]);
  expect((await setAsideTraces(fixture.db.read)).traces).toBe(0);
});

test("the spans of a long run are no run while it lasts, even from several traces", async () => {
  const fixture = await open();
  await fixture.send([...spansOfRun("r"), ...spansOfRun("r", 20, 0, { traceId: "b".repeat(32) })]);
  await fixture.pass(50 * MINUTE);
  expect(await fixture.runs()).toEqual([]);
  expect(await fixture.ingest(wrapped("r"))).toMatchObject({ accepted: 1, duplicates: 0 });
  expect(await fixture.runs()).toMatchObject([{ id: "r", inputTokens: 120, steps: { length: 8 } }]);
});

test("a run whose trace does not come is incomplete, until it does", async () => {
  const fixture = await open();
  await fixture.send(spansOfRun("r").slice(1));
  await fixture.pass(HOUR);
  expect(await fixture.runs()).toMatchObject([
    { id: "r", agentId: AGENT, configVersion: 1, success: false, incomplete: "abandoned", inputTokens: 60 },
  ]);
  await fixture.send(spansOfRun("r").slice(0, 1));
  expect(await fixture.ingest(wrapped("r"))).toMatchObject({ accepted: 1 });
  await fixture.pass(2 * HOUR);
  expect(await fixture.runs()).toMatchObject([{ success: true, incomplete: null, steps: { length: 4 } }]);
  expect(await fixture.counted()).toEqual({ runs: 1, successes: 1 });
});

test("a span around wrapped runs is no run, even where its resource names the agent", async () => {
  const fixture = await open();
  const resource = { "ratchet.agent_id": AGENT };
  await fixture.send([span(1, 0, { "traceloop.span.kind": "workflow" }, at(1))], resource);
  await fixture.send(spansOfRun("r", 10, 1), resource);
  await fixture.ingest(wrapped("r"));
  expect(await fixture.runs()).toMatchObject([{ id: "r" }]);
  expect(await fixture.counted()).toEqual({ runs: 1, successes: 1 });
});

test("an agent that is not wrapped stays a run beside the wrapped one that it calls", async () => {
  const fixture = await open();
  const outer = [span(1, 0, framework, at(1)), span(2, 1, chat, at(2)), span(3, 1, lookup, at(3))];
  await fixture.send([...outer, ...spansOfRun("r", 10, 3)]);
  await fixture.ingest(wrapped("r"));
  expect(await fixture.runs()).toMatchObject([
    { agentId: "Triage", inputTokens: 30 },
    { agentId: AGENT, inputTokens: 60 },
  ]);
});

test("late spans leave a later outcome, and spans sent again after they expired change nothing", async () => {
  const fixture = await open();
  const step = { id: "1", kind: "tool", name: "save", startedAt: new Date(AT).toISOString(), durationMs: 5 };
  await fixture.ingest(wrapped("r", { steps: [step], context: { plan: "pro" } }));
  await setOutcome(fixture.context, "r", { success: false });
  await fixture.send(spansOfRun("r"));
  const [run] = await fixture.runs();
  expect(run).toMatchObject({ success: false, context: { plan: "pro" }, outcome: { reportedSuccess: true } });
  expect(run.steps.map(({ id }) => id)).toEqual(["1", ...[10, 11, 12, 13].map(spanId)]);

  await fixture.pass(DAY);
  expect([await fixture.stored(spans), await fixture.stored(spanTraces)]).toEqual([[], []]);
  await fixture.send(spansOfRun("r").slice(1, 2));
  expect(await fixture.runs()).toEqual([run]);
});

test("the spans give the question and answer only where the wrapper has none", async () => {
  const fixture = await open();
  const said = { "openinference.span.kind": "AGENT", "input.value": "Where?", "output.value": "Here." };
  for (const [id, first] of [
    ["a", 10],
    ["b", 20],
  ])
    await fixture.send([span(first, 0, { ...said, ...of(id) }, at(1)), spansOfRun(id, first)[1]]);
  await fixture.ingest(wrapped("a"), wrapped("b", { input: "Mine", output: "Also mine" }));
  expect(await fixture.runs()).toMatchObject([
    { input: "Where?", output: "Here." },
    { input: "Mine", output: "Also mine" },
  ]);
});

test("a file's spans are runs of their own, unless their wrapped run is stored", async () => {
  const fixture = await open();
  await fixture.ingest(wrapped("r"));
  const file = otlpRequest([...spansOfRun("r"), ...spansOfRun("q", 20, 0, { traceId: "b".repeat(32) })]);
  await ingestSpans(fixture.context, file, {});
  expect(await fixture.runs()).toMatchObject([
    { agentId: AGENT, success: true, imported: true, inputTokens: 60 },
    { id: "r", imported: false, inputTokens: 60 },
  ]);
});

test.each(["before", "after"])(
  "an evaluation of a span that comes %s the trace scores the run",
  async (when) => {
    const fixture = await open();
    const result = { "gen_ai.evaluation.name": "good", "gen_ai.evaluation.score.value": 1 };
    const events = [{ name: "gen_ai.evaluation.result", attributes: keyValues(result) }];
    if (when === "after") await fixture.ingest(wrapped("r"));
    await fixture.send([span(10, 0, { ...chat, ...of("r") }, at(10, { events }))]);
    await fixture.ingest(wrapped("r"));
    await fixture.pass(DAY);
    await fixture.send(spansOfRun("r").slice(1));
    expect(await fixture.stored(runScores)).toMatchObject([{ runId: "r", name: "good", value: 1 }]);
  },
);

test("a framework's metadata ties its spans to a run, or to an eval", async () => {
  const fixture = await open();
  await fixture.send([
    span(10, 0, { ...chat, "mastra.metadata.ratchet.run_id": "r" }, at(10)),
    span(20, 0, { ...chat, "mastra.metadata.ratchet.eval": true }, at(20, { traceId: "b".repeat(32) })),
  ]);
  await fixture.ingest(wrapped("r"));
  expect(await fixture.runs()).toMatchObject([{ id: "r", inputTokens: 30 }]);
});

const justEnded = (id, fields) =>
  wrapped(id, { startedAt: null, durationMs: 20, context: { ratchet: { traced: true } }, ...fields });

test("a judge waits for a run's spans, but not for ever", async () => {
  const fixture = await open();
  const rule = { name: "polite", definition: { kind: "contains", text: "Hi" }, enabled: true, sampleRate: 1 };
  await addJudge(fixture.context, AGENT, judgeInput.parse(rule));
  await fixture.ingest(justEnded("r", { output: "Hi" }));
  const judged = async () => (
    await judgeLiveRuns(fixture.context, () => fixture.now),
    fixture.stored(runScores)
  );
  expect(await judged()).toEqual([]);
  fixture.now += 10_000;
  expect(await judged()).toMatchObject([{ runId: "r", value: 1 }]);
});

test.each([
  [8, "worse"],
  [1, "no_worse"],
  [null, "no_worse"],
])("the guard waits for the spans of a burst of runs: a cost of %s times is %s", async (factor, verdict) => {
  const fixture = await open();
  const patch = await fixture.startRollout(0.5, undefined, { prove: false });
  fixture.now += 1000;
  const runs = times(500, (index) => justEnded(`r${index}`, { configVersion: 1 + (index % 2) }));
  await fixture.ingest(runs);
  await fixture.wait(4000);
  expect((await fixture.patch(patch)).rollout.verdict).toBeNull();
  const call = ({ id, configVersion }, index) =>
    span(index + 1000, 0, { ...chat, ...of(id), "gen_ai.usage.cost": configVersion === 2 ? factor : 1 });
  if (factor) await fixture.send(runs.map(call));
  for (const ms of [1000, 10_000]) await fixture.wait(ms);
  expect((await fixture.patch(patch)).rollout.verdict).toBe(verdict);
});
