import { context, trace } from "@opentelemetry/api";
import { OTLPLogExporter as JsonLogs } from "@opentelemetry/exporter-logs-otlp-http";
import { OTLPLogExporter as ProtobufLogs } from "@opentelemetry/exporter-logs-otlp-proto";
import { OTLPTraceExporter as JsonSpans } from "@opentelemetry/exporter-trace-otlp-http";
import { OTLPTraceExporter as ProtobufSpans } from "@opentelemetry/exporter-trace-otlp-proto";
import { BatchLogRecordProcessor, LoggerProvider } from "@opentelemetry/sdk-logs";
import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import { expect, test, times } from "../support/fixtures";

const EVENT = "gen_ai.evaluation.result";

async function post({ url }, key, path, body, type = "application/json") {
  const headers = { authorization: `Bearer ${key}`, "content-type": type };
  const response = await fetch(url + path, { method: "POST", headers, body });
  return [response.status, await response.text()];
}

test("the SDK scores a run from inside it, and its session; an operator outranks it", async ({
  api,
  agent,
  ratchet,
}) => {
  const answer = ratchet
    .agent(agent.id)
    .wrapSafe((run) => ratchet.score({ traceId: run.id, name: "correct", value: true, source: "test" }), {
      sessionId: "chat",
    });
  const { traceId, result } = await answer();
  await ratchet.flush();
  await api.post("/scores", { scores: [{ traceId, name: "correct", value: 0, comment: "Wrong order" }] });
  const stored = [
    result,
    await ratchet.score({ agentId: agent.id, sessionId: "chat", name: "stars", value: 4, source: "user" }),
    await ratchet.score({ traceId, name: "review", value: 1 }),
  ];
  expect(stored).toEqual([true, true, false]);
  expect((await api.get(`/traces/${traceId}`)).scores).toEqual([
    { name: "correct", value: 0, source: "person", comment: "Wrong order" },
    { name: "correct", value: 1, source: "test", comment: null },
    { name: "stars", value: 4, source: "user", comment: null },
  ]);
});

test("a batch of scores is refused if it is too large, or none is valid", async ({ server, agentKey }) => {
  const send = (scores) => post(server, agentKey, "/api/v1/scores", JSON.stringify({ scores }));
  expect(await send(times(10_001, () => ({})))).toEqual([413, expect.stringContaining("10000 scores")]);
  expect(await send([{ traceId: "t", value: 1 }])).toEqual([400, expect.stringContaining("Score 0: name")]);
  expect(await send([])).toEqual([200, '{"accepted":0,"duplicates":0,"rejected":[]}']);
});

for (const [name, Logs, Spans, compression] of [
  ["JSON", JsonLogs, JsonSpans, "none"],
  ["gzipped protobuf", ProtobufLogs, ProtobufSpans, "gzip"],
]) {
  test(`evaluation results from OpenTelemetry's SDK, in ${name}`, async ({
    server,
    api,
    agent,
    agentKey,
  }) => {
    const options = (path) => ({
      url: server.url + path,
      headers: { authorization: `Bearer ${agentKey}` },
      compression,
    });
    const tracing = new NodeTracerProvider({
      spanProcessors: [new BatchSpanProcessor(new Spans(options("/v1/traces")))],
    });
    const logging = new LoggerProvider({
      processors: [new BatchLogRecordProcessor({ exporter: new Logs(options("/v1/logs")) })],
    });
    const span = tracing.getTracer("test").startSpan("invoke_agent", {
      attributes: { "gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": agent.id },
    });
    const logger = logging.getLogger("test");
    const emit = (attributes) =>
      logger.emit({ eventName: EVENT, attributes, context: trace.setSpan(context.active(), span) });

    logger.emit({ body: "Started" });
    emit({
      "gen_ai.evaluation.name": "early",
      "gen_ai.evaluation.score.label": "fail",
      "gen_ai.evaluation.explanation": "Vague",
    });
    await logging.forceFlush();
    span
      .addEvent(EVENT, { "gen_ai.evaluation.name": "in span", "gen_ai.evaluation.score.value": 0.75 })
      .end();
    await tracing.shutdown();
    emit({ "gen_ai.evaluation.name": "late", "gen_ai.evaluation.score.value": 0 });
    await logging.shutdown();

    expect((await api.get(`/traces/${span.spanContext().traceId}`)).scores).toMatchObject([
      { name: "early", value: 0, source: "opentelemetry", comment: "Vague" },
      { name: "in span", value: 0.75 },
      { name: "late", value: 0 },
    ]);
  });
}

test("an empty logs request succeeds, and a result that names no trace is a partial success", async ({
  server,
  agentKey,
}) => {
  const send = (...request) => post(server, agentKey, "/v1/logs", ...request);
  expect([await send("{}"), await send("", "application/x-protobuf")]).toEqual([
    [200, "{}"],
    [200, ""],
  ]);
  const [, answer] = await send(
    JSON.stringify({ resourceLogs: [{ scopeLogs: [{ logRecords: [{ eventName: EVENT }] }] }] }),
  );
  expect(JSON.parse(answer).partialSuccess).toMatchObject({ rejectedLogRecords: 1 });
});
