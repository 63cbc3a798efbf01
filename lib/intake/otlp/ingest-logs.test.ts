import fc from "fast-check";
import protobuf from "protobufjs";
import { expect, test } from "vitest";
import { waitingContent } from "@/db";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { transact } from "@/lib/platform/core/context";
import { HOUR } from "@/lib/platform/core/time";
import { openFixture } from "@/test/fixture";
import { anyValue, keyValues, otlpRequest, span, spanId, TRACE_ID } from "@/test/otlp";
import { ingestLogs } from "./ingest-logs";
import { ingestSpans } from "./ingest-spans";
import { mergeLogged } from "./logged-content";
import { decodeRequest } from "./protobuf";
import { settleSpans } from "./settle-spans";
import { holdContent } from "./waiting-content";

const operation = (name, more = {}) => ({ "gen_ai.operation.name": name, ...more });
const find = (id) => operation("execute_tool", { "gen_ai.tool.name": "find", "gen_ai.tool.call.id": id });
const root = (more = {}) => span(1, 0, operation("invoke_agent", more), { ms: 900 });
const STEPS = [
  span(2, 1, operation("chat")),
  span(3, 1, find("b")),
  span(4, 1, find("a")),
  span(5, 1, operation("chat")),
];

const record = (id, name, body, attributes = {}, tick = 0) => ({
  ...{ eventName: `gen_ai.${name}`, traceId: TRACE_ID, spanId: spanId(id) },
  observedTimeUnixNano: `177245280${tick}000000000`,
  body: anyValue(body),
  attributes: keyValues(attributes),
});
const inTurn = (id, ...events) => events.map(([name, body], tick) => record(id, name, body, {}, tick));
const both = (make) => [
  make("a", { city: "Oslo" }, { open: true }),
  make("b", { city: "Rome" }, { open: false }),
];

const SCHEMA = { type: "object", required: ["city"] };
function details() {
  const text = (role, content) => ({ role, parts: [{ type: "text", content }] });
  const calls = {
    role: "assistant",
    parts: both((id, args) => ({ type: "tool_call", id, name: "find", arguments: args })),
  };
  const results = {
    role: "tool",
    parts: both((id, _, response) => ({ type: "tool_call_response", id, response })),
  };
  const call = (id, input, output) =>
    record(id, "client.inference.operation.details", null, {
      "gen_ai.system_instructions": [{ type: "text", content: "Be kind." }],
      "gen_ai.tool.definitions": [{ name: "find", parameters: SCHEMA }],
      "gen_ai.input.messages": [text("user", "Open?"), ...input],
      "gen_ai.output.messages": [output],
    });
  return [call(2, [], calls), call(5, [calls, results], text("assistant", "In Oslo"))];
}

const SYSTEM = ["system.message", { content: "Be kind." }];
function openAiMessages() {
  const asked = [SYSTEM, ["user.message", { content: "Open?" }]];
  const calls = {
    tool_calls: both((id, args) => ({ id, function: { name: "find", arguments: JSON.stringify(args) } })),
  };
  const results = both((id, _, result) => ["tool.message", { id, content: JSON.stringify(result) }]);
  return [
    ...inTurn(2, ...asked, ["choice", { message: calls }]),
    ...inTurn(5, ...asked, ["assistant.message", calls], ...results, [
      "choice",
      { message: { content: "In Oslo" } },
    ]),
  ];
}

function geminiMessages() {
  const turn = (role, parts) => ({
    content: { role, parts: parts.map((part) => ({ text: null, ...part })) },
  });
  const asked = [SYSTEM, ["user.message", turn("user", [{ text: "Open?" }])]];
  const calls = turn(
    "model",
    both((id, args) => ({ function_call: { id, name: "find", args } })),
  );
  const results = turn(
    "user",
    both((id, _, response) => ({ function_response: { id, name: "find", response } })),
  );
  return [
    ...inTurn(2, ...asked, ["choice", calls]),
    ...inTurn(
      5,
      ...asked,
      ["user.message", calls],
      ["user.message", results],
      ["choice", turn("model", [{ text: "In Oslo" }])],
    ),
  ];
}

async function open() {
  const fixture = await openFixture({ config: null });
  return Object.assign(fixture, {
    send: (...spans) => ingestSpans(fixture.context, otlpRequest(spans)),
    log: (...logRecords) => ingestLogs(fixture.context, { resourceLogs: [{ scopeLogs: [{ logRecords }] }] }),
    run: (id = TRACE_ID) => getTrace(fixture.db.read, id),
    waiting: async () => (await fixture.db.read.select().from(waitingContent)).map((row) => row.spanId),
  });
}

const WHOLE = {
  input: "Open?",
  output: "In Oslo",
  steps: [
    {},
    { input: [{ role: "system" }, { role: "user" }] },
    { input: { city: "Rome" }, output: { open: false } },
    { input: { city: "Oslo" }, output: { open: true } },
    {},
  ],
};

test.each([details, openAiMessages, geminiMessages].map((make) => [make.name, make()]))(
  "content logged as %s reaches the run, before its spans or after them, and once",
  async (_, records) => {
    const [early, late] = [await open(), await open()];
    await early.log(...records);
    await early.log(...records);
    await early.send(root(), ...STEPS);
    expect(await early.run()).toMatchObject(WHOLE);
    expect(await early.waiting()).toEqual([]);

    await late.send(root(), ...STEPS);
    for (const one of records.toReversed())
      await late.log(one, ...records.slice(-1).filter((last) => last !== one));
    expect(await late.run()).toEqual(await early.run());
  },
);

test("logged content and tool definitions reach a wrapped run", async () => {
  const fixture = await open();
  await ingestTraces(fixture.context, [{ id: "own", agentId: "desk", success: true, durationMs: 900 }]);
  await fixture.send(root({ "ratchet.run_id": "own" }), ...STEPS);
  await fixture.log(...details());
  expect(await fixture.run("own")).toMatchObject({ ...WHOLE, context: { toolSchemas: { find: SCHEMA } } });
});

test("a body is read from protobuf", async () => {
  const nested = (writer, field, write) => write(writer.uint32((field << 3) | 2).fork()).ldelim();
  const logRecord = (writer) =>
    nested(writer, 5, (body) => body.uint32(10).string("Open?"))
      .uint32(74)
      .bytes(Buffer.from(TRACE_ID, "hex"))
      .uint32(82)
      .bytes(Buffer.from(spanId(2), "hex"))
      .uint32(98)
      .string("gen_ai.user.message");
  const bytes = nested(protobuf.Writer.create(), 1, (resource) =>
    nested(resource, 2, (scope) => nested(scope, 2, logRecord)),
  ).finish();
  const fixture = await open();
  await fixture.send(root(), ...STEPS);
  await ingestLogs(fixture.context, decodeRequest(bytes, "logs"));
  expect(await fixture.run()).toMatchObject({ input: "Open?" });
});

test("events logged with content capture off give none, and content with no span is rejected", async () => {
  const fixture = await open();
  const withoutArguments = { message: { tool_calls: [{ id: "a", function: { name: "find" } }] } };
  const off = inTurn(
    2,
    ["user.message", { content: "<elided>" }],
    ["user.message", null],
    ["choice", withoutArguments],
  );
  const stray = { ...record(2, "user.message", { content: "Hi" }), spanId: "" };
  expect(await fixture.log(...off, stray)).toEqual([expect.stringContaining("has no span")]);
  expect(await fixture.waiting()).toEqual([]);
});

test("content waits for an hour, and the oldest makes room", async () => {
  const fixture = await open();
  const events = [{ id: "1", time: 0, input: "a".repeat(10_000) }];
  for (const spanId of ["a", "b", "c", "d"])
    await transact(fixture.context, (write) =>
      holdContent(write, [{ traceId: "t", spanId, events }], 15_000),
    );
  fixture.now += HOUR;
  await settleSpans(fixture.context);
  expect((await fixture.waiting()).sort()).toEqual(["c", "d"]);
  fixture.now += 1;
  await settleSpans(fixture.context);
  expect(await fixture.waiting()).toEqual([]);
});

test("a span keeps its first and last events, within its limit, however they are split", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(2500), { minLength: 1, maxLength: 12 }), fc.nat(12), (sizes, cut) => {
      const events = sizes.map((size, time) => ({ id: `${time}`, time, input: "a".repeat(100 * size) }));
      const kept = mergeLogged(mergeLogged(events.slice(cut)), events.slice(0, cut));
      expect([kept[0]!.id, kept.at(-1)!.id]).toEqual([events[0]!.id, events.at(-1)!.id]);
      expect(JSON.stringify(kept).length).toBeLessThan(860_000);
    }),
    { numRuns: 25 },
  );
});
