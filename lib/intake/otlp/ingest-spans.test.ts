import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { agentIds } from "@/lib/views/fleet-view";
import { setOutcome } from "@/lib/intake/set-outcome";
import { agentMetrics } from "@/lib/observe/metrics/agent-metrics";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { openFixture, START, times } from "@/test/fixture";
import { keyValues, otlpRequest, span, spanId, TRACE_ID } from "@/test/otlp";
import { propertyRuns } from "@/test/postgres";
import { ingestSpans } from "./ingest-spans";
import { setAsideTraces } from "./set-aside";
import { settleSpans } from "./settle-spans";

const agent = (name = "helper", more = {}) => ({
  "gen_ai.operation.name": "invoke_agent",
  "gen_ai.agent.name": name,
  ...more,
});
const llm = (tokens = 10) => ({
  "gen_ai.operation.name": "chat",
  "gen_ai.request.model": "m",
  "gen_ai.usage.input_tokens": tokens,
});
const TOOL = { "gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": "search" };
const HTTP = { "http.request.method": "POST" };
const error = (message) => ({ status: { code: 2, message } });

async function open(options = { config: null }) {
  const fixture = await openFixture(options);
  return Object.assign(fixture, {
    send: (...spans) => ingestSpans(fixture.context, otlpRequest(spans)),
    async wait(ms) {
      fixture.now += ms;
      await settleSpans(fixture.context);
    },
    async runs() {
      const { items } = await listTraces(fixture.db.read, { limit: 100 });
      return Promise.all(items.reverse().map(({ id }) => getTrace(fixture.db.read, id)));
    },
    metrics: (agentId) => agentMetrics(fixture.db.read, agentId, { from: START - DAY, to: START + DAY }),
  });
}

async function runsOf(...spans) {
  const fixture = await open();
  await fixture.send(...spans);
  return fixture.runs();
}

test("every spelling of ids, enums and numbers is the same trace, counted once", async () => {
  const plain = [span(1, 0, agent(), error("boom")), span(2, 1, llm(629))];
  const respell = (spell, fields) =>
    plain.map((each) => ({
      ...each,
      traceId: spell(each.traceId),
      spanId: spell(each.spanId),
      parentSpanId: spell(each.parentSpanId),
      ...fields(each),
    }));
  const spellings = [
    respell(
      (id) => id.toUpperCase(),
      (each) => each.status && { status: { code: "STATUS_CODE_ERROR", message: "boom" } },
    ),
    respell(
      (id) => Buffer.from(id, "hex").toString("base64"),
      (each) => ({
        startTimeUnixNano: Number(each.startTimeUnixNano),
        endTimeUnixNano: Number(each.endTimeUnixNano),
        attributes: each.attributes.map(({ key, value }) => ({
          key,
          value: value.intValue ? { intValue: Number(value.intValue) } : value,
        })),
      }),
    ),
  ];
  const expected = await runsOf(...plain);
  expect(expected).toMatchObject([
    { id: TRACE_ID, success: false, error: "boom", durationMs: 100, usage: { inputTokens: 629 } },
  ]);
  for (const spelled of spellings) expect(await runsOf(...spelled)).toEqual(expected);

  const fixture = await open();
  for (const spans of [plain, plain, ...spellings]) await fixture.send(...spans);
  expect([await fixture.runs(), (await fixture.metrics("helper")).runs]).toEqual([expected, 1]);
});

test("any order, batching, waiting and restarting ends in the same runs and rollups", async () => {
  const spans = [
    span(1, 0, HTTP),
    span(2, 1, agent("a")),
    span(3, 2, agent("inner")),
    span(4, 3, llm()),
    span(5, 1, agent("b"), error("no")),
    span(6, 5, TOOL),
  ];
  const shape = (runs) =>
    runs.map(({ agentId, success, incomplete, steps, usage }) => [
      agentId,
      success,
      incomplete,
      steps.length,
      usage.inputTokens,
    ]);
  const pauses = fc.array(fc.constantFrom(0, MINUTE, HOUR, "restart"), { minLength: 6, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(spans, { minLength: 6 }), pauses, async (order, between) => {
      const fixture = await open();
      for (const [index, each] of order.entries()) {
        await fixture.send(each);
        await (between[index] === "restart" ? fixture.restart() : fixture.wait(between[index]));
      }
      expect(shape(await fixture.runs())).toEqual([
        ["a", true, false, 3, 10],
        ["b", false, false, 2, null],
      ]);
      expect(await agentIds(fixture.db.read)).toEqual(["a", "b"]);
      expect([await fixture.metrics("a"), await fixture.metrics("b")]).toMatchObject([
        { runs: 1, failures: 0 },
        { runs: 1, failures: 1 },
      ]);
    }),
    { numRuns: propertyRuns(25) },
  );
});

describe("which span is the run", () => {
  test("under an HTTP root, the outermost agent span", async () => {
    expect(
      await runsOf(span(1, 0, HTTP, { ms: 900, ...error("500") }), span(2, 1, agent()), span(3, 2, llm())),
    ).toMatchObject([
      {
        agentId: "helper",
        success: true,
        durationMs: 100,
        steps: [{ parentId: null }, { kind: "llm", parentId: spanId(2) }],
      },
    ]);
  });

  test("with no agent span, the root, under its service", async () => {
    expect(await runsOf(span(1, 0, HTTP, { ms: 900 }), span(2, 1, TOOL))).toMatchObject([
      { agentId: "shop", durationMs: 900 },
    ]);
  });

  test("a root named for its model keeps its agent when the model changes", async () => {
    const root = (model, traceId) =>
      span(
        1,
        0,
        { "gen_ai.operation.name": "invoke_agent", "gen_ai.request.model": model },
        { name: `invoke_agent ${model}`, traceId },
      );
    expect(await runsOf(root("gpt-a", "1".repeat(32)), root("gpt-b", "2".repeat(32)))).toMatchObject([
      { agentId: "shop" },
      { agentId: "shop" },
    ]);
  });

  test("a trace with no AI span is set aside, until one comes", async () => {
    const fixture = await open();
    await fixture.send(span(1, 0, HTTP), span(2, 1, { "db.system": "postgresql" }));
    expect([await fixture.runs(), await setAsideTraces(fixture.db.read)]).toMatchObject([
      [],
      { traces: 1, services: ["shop"] },
    ]);
    await fixture.send(span(3, 1, llm()));
    expect([await fixture.runs(), await setAsideTraces(fixture.db.read)]).toMatchObject([
      [{ success: true }],
      { traces: 0 },
    ]);
  });

  test("ratchet attributes make a run of any trace, and override what is inferred", async () => {
    const overrides = { "ratchet.agent_id": "mine", "ratchet.config_version": "3", "ratchet.success": false };
    const expected = [{ agentId: "mine", configVersion: 3, success: false }];
    expect(await runsOf(span(1, 0, overrides))).toMatchObject(expected);
    expect(await runsOf(span(1, 0, overrides), span(2, 1, agent()))).toMatchObject(expected);
    const fixture = await open();
    await ingestSpans(fixture.context, otlpRequest([span(1, 0, agent())], overrides));
    expect(await fixture.runs()).toMatchObject(expected);
  });
});

describe("a parent that does not come", () => {
  test("leaves an agent span as a run, after a short wait", async () => {
    const fixture = await open();
    await fixture.send(span(2, 1, agent()), span(3, 2, llm()));
    await fixture.wait(5000);
    expect(await fixture.runs()).toEqual([]);
    await fixture.wait(5000);
    expect(await fixture.runs()).toMatchObject([{ agentId: "helper", success: true, incomplete: false }]);
  });

  test("leaves model spans as an incomplete run, which the root mends under the same id", async () => {
    const fixture = await open();
    await fixture.send(span(2, 1, { ...llm(), "ratchet.success": true }), span(3, 1, TOOL));
    await fixture.wait(10_000);
    expect(await fixture.runs()).toMatchObject([
      { id: TRACE_ID, agentId: "shop", success: false, incomplete: true },
    ]);
    await fixture.send(span(1, 0, agent()));
    expect(await fixture.runs()).toMatchObject([
      { id: TRACE_ID, agentId: "helper", success: true, incomplete: false },
    ]);
  });

  test("counts against a candidate only once the run cannot still be under way", async () => {
    const fixture = await open({});
    const patch = await fixture.startRollout();
    const marks = { "ratchet.agent_id": "bot", "ratchet.config_version": 2 };
    await ingestSpans(
      fixture.context,
      otlpRequest(
        times(5, (index) => span(2, 1, llm(), { traceId: `${index + 1}`.repeat(32) })),
        marks,
      ),
    );
    await fixture.wait(MINUTE);
    expect(await fixture.patch(patch)).toMatchObject({ status: "verifying", rollout: { candidateRuns: 0 } });
    await fixture.wait(10 * MINUTE);
    expect((await fixture.patch(patch)).status).toBe("rolled_back");
  });
});

test("a run is final once its spans are dropped, and an outcome outlasts a late span", async () => {
  const fixture = await open();
  await fixture.send(span(1, 0, agent()));
  await setOutcome(fixture.context, TRACE_ID, { success: false });
  await fixture.send(span(2, 1, llm()));
  await fixture.wait(DAY);
  await fixture.send(span(2, 1, llm()));
  await fixture.wait(HOUR);
  expect(await fixture.runs()).toMatchObject([{ success: false, incomplete: false, steps: { length: 2 } }]);
  expect(await fixture.metrics("helper")).toMatchObject({ runs: 1, failures: 1 });
});

test.each([
  ["a GraphInterrupt", [span(1, 0, agent(), error("GraphInterrupt((Interrupt(value='ok?'),))"))], true],
  [
    "a ParentCommand",
    [
      span(1, 0, agent(), {
        ...error(""),
        events: [
          {
            name: "exception",
            attributes: keyValues({ "exception.type": "langgraph.errors.ParentCommand" }),
          },
        ],
      }),
    ],
    true,
  ],
  [
    "a child that was retried",
    [span(1, 0, agent()), span(2, 1, llm(), error("429")), span(3, 1, llm())],
    true,
  ],
  [
    "a real error that mentions one",
    [span(1, 0, agent(), error("KeyError while handling GraphInterrupt"))],
    false,
  ],
])("success with %s", async (_, spans, success) => {
  expect(await runsOf(...spans)).toMatchObject([{ success }]);
});

test("tokens repeated on parents count once", async () => {
  const repeated = { "gen_ai.usage.input_tokens": 30 };
  expect(
    await runsOf(
      span(1, 0, agent("a", repeated)),
      span(2, 1, llm(10)),
      span(3, 1, llm(20)),
      span(4, 3, llm(20)),
    ),
  ).toMatchObject([{ usage: { inputTokens: 30 } }]);
});

test("odd values are stored, unknown stays unknown, and only an unplaceable span is rejected", async () => {
  const fixture = await open();
  const odd = { ...llm(), "gen_ai.input.messages": `a\0b\ud83d${"A".repeat(1e6)}` };
  const nan = { key: "gen_ai.usage.input_tokens", value: { doubleValue: "NaN" } };
  const { rejected } = await fixture.send(
    span(1, 0, agent()),
    span(2, 1, {}, { attributes: [...keyValues(odd), nan, { key: "empty" }], droppedAttributesCount: 9 }),
    span(3, 1, llm(), { spanId: "xyz" }),
  );
  expect(rejected).toEqual([expect.stringContaining("spanId")]);
  const [{ usage, steps }] = await fixture.runs();
  expect(usage).toMatchObject({ inputTokens: null, outputTokens: null, costUsd: null });
  expect(steps[1].input).toMatch(/^a\uFFFDb\uFFFDA+… \[cut/);
});

test.each([
  [
    "GenAI, old names",
    {
      "gen_ai.system": "openai",
      "gen_ai.request.model": "m",
      "gen_ai.usage.prompt_tokens": 7,
      "gen_ai.prompt": '[{"role":"user","content":"hi"}]',
    },
  ],
  [
    "OpenInference",
    {
      "openinference.span.kind": "LLM",
      "llm.model_name": "m",
      "llm.token_count.prompt": 7,
      "llm.input_messages.0.message.role": "user",
      "llm.input_messages.0.message.content": "hi",
    },
  ],
  [
    "Vercel, old names",
    {
      "ai.operationId": "ai.generateText.doGenerate",
      "ai.model.id": "m",
      "ai.usage.promptTokens": 7,
      "ai.prompt.messages": '[{"role":"user","content":"hi"}]',
    },
  ],
  [
    "OpenLLMetry",
    {
      "llm.request.type": "chat",
      "gen_ai.request.model": "m",
      "llm.usage.prompt_tokens": 7,
      "gen_ai.prompt.0.role": "user",
      "gen_ai.prompt.0.content": "hi",
    },
  ],
])("a model call in %s", async (_, attributes) => {
  const [{ agentId, steps }] = await runsOf(
    span(1, 0, { "traceloop.span.kind": "workflow", "traceloop.entity.name": "flow" }),
    span(2, 1, attributes),
  );
  expect([agentId, steps[1]]).toMatchObject([
    "flow",
    { kind: "llm", model: "m", usage: { inputTokens: 7 }, input: [{ role: "user", content: "hi" }] },
  ]);
});

test("generated requests are stored or refused, and never crash or hang", async () => {
  const fixture = await open();
  const junk = fc.jsonValue({ stringUnit: "binary", maxDepth: 3 });
  const key = fc.constantFrom(
    ...Object.keys({ ...agent(), ...llm(), ...TOOL }),
    "metadata",
    "ratchet.agent_id",
    "ratchet.success",
    "ratchet.config_version",
    "llm.input_messages.0.__proto__.x",
    "input.value",
  );
  const value = fc.oneof(
    junk,
    fc.dictionary(
      fc.constantFrom("stringValue", "intValue", "doubleValue", "arrayValue", "kvlistValue"),
      junk,
    ),
  );
  const fields = fc.dictionary(
    fc.constantFrom("name", "status", "events", "kind", "flags", "endTimeUnixNano", "parentSpanId"),
    junk,
  );
  const anySpan = fc.tuple(fc.nat(5), fc.nat(5), fc.array(fc.record({ key, value })), fields);
  await fc.assert(
    fc.asyncProperty(fc.array(anySpan), fc.nat(1e9), junk, async (parts, id, other) => {
      const traceId = String(id).padStart(32, "f");
      const result = await fixture.send(
        ...parts.map(([own, parent, attributes, more]) =>
          span(own + 1, parent, {}, { traceId, attributes, ...more }),
        ),
      );
      expect(result.rejected.length).toBeLessThanOrEqual(parts.length);
      await fixture.wait(10_000);
      await ingestSpans(fixture.context, other).catch((refusal) => expect(refusal.code).toBe("invalid"));
    }),
    { numRuns: propertyRuns(200) },
  );
});
