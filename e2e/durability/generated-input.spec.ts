import { gzipSync } from "node:zlib";
import fc from "fast-check";
import protobuf from "protobufjs";
import { otlpRequest, span, TRACE_ID } from "../../test/otlp";
import { expect, test } from "../support/fixtures";
import { damagedBytes, damagedJson } from "./damage";

const BODIES = 150;
const AT = "2026-03-02T11:59:00Z";
/** Replaced in each body, since a repeated id would be skipped before it reached the database. */
const ID = TRACE_ID.slice(0, 16);

const usage = { inputTokens: 12, outputTokens: 3, costUsd: 0.01 };
const trace = {
  id: ID,
  agentId: "generated",
  success: false,
  error: "HTTP 503",
  startedAt: AT,
  durationMs: 100,
  configVersion: 1,
  sessionId: "session",
  task: "refund",
  input: { text: "Hello" },
  output: "Sorry",
  context: { plan: "free" },
  usage,
  steps: [{ id: "s", kind: "llm", name: "draft", startedAt: AT, durationMs: 5, input: "Hello", usage }],
};
const csv = `id,agentId,success,durationMs,startedAt,error\n${ID},generated,false,100,${AT},"HTTP 503, twice"\n`;
const spans = otlpRequest([
  span(1, 0, { "ratchet.agent_id": "generated" }, { status: { code: 2, message: "Timed out" } }),
  span(2, 1, { "gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": 12, "gen_ai.prompt": "Hello" }),
]);

const field = (number, ...parts) =>
  protobuf.Writer.create()
    .uint32((number << 3) | 2)
    .bytes(Buffer.concat(parts.map((part) => Buffer.from(part))))
    .finish();
const time = (number, nanoseconds) =>
  protobuf.Writer.create()
    .uint32((number << 3) | 1)
    .fixed64(nanoseconds)
    .finish();
const encodedSpan = [
  field(1, ID),
  field(2, "span-one"),
  field(5, "answer"),
  time(7, Date.parse(AT) * 1e6),
  time(8, (Date.parse(AT) + 100) * 1e6),
  field(9, field(1, "ratchet.agent_id"), field(2, field(1, "generated"))),
];
const encodedSpans = field(1, field(2, field(2, ...encodedSpan)));

const jsonOrBytes = (valid) =>
  fc.oneof({ arbitrary: damagedJson(valid), weight: 4 }, damagedBytes(Buffer.from(JSON.stringify(valid))));

const INPUTS = [
  ["traces", "/traces", "application/json", jsonOrBytes(trace)],
  ["spans in JSON", "/v1/traces", "application/json", jsonOrBytes(spans)],
  ["spans in protobuf", "/v1/traces", "application/x-protobuf", damagedBytes(encodedSpans)],
  [
    "files",
    "/import",
    "application/octet-stream",
    fc.oneof(
      jsonOrBytes(trace),
      jsonOrBytes(spans),
      damagedBytes(Buffer.from(csv)),
      damagedBytes(gzipSync(csv)),
    ),
  ],
];

for (const [seed, [name, route, type, bodies]] of INPUTS.entries()) {
  test(`generated ${name} are taken or refused, and never fail the server`, async ({ server, api }) => {
    const logStart = server.output().length;
    const statuses = new Set();
    for (const [index, generated] of fc.sample(bodies, { seed, numRuns: BODIES }).entries()) {
      const id = `${seed + 1}${index}`.padEnd(ID.length, "f");
      const text = Buffer.from(generated).toString("latin1").replaceAll(ID, id);
      const { status } = await api.call("POST", route, Buffer.from(text, "latin1"), { "content-type": type });
      expect.soft([200, 400, 413, 415], JSON.stringify(text.slice(0, 2000))).toContain(status);
      statuses.add(status);
    }
    expect([...statuses]).toEqual(expect.arrayContaining([200, 400]));
    for (const view of ["/agents", "/traces?agentId=generated", "/agents/generated/metrics"])
      await api.get(view);
    expect(server.output().slice(logStart)).not.toMatch(/A request failed|Background work failed/);
  });
}
