import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { OFREPProvider } from "@openfeature/ofrep-provider";
import { OpenFeature } from "@openfeature/server-sdk";
import { context, SpanStatusCode, trace } from "@opentelemetry/api";
import { OTLPTraceExporter as JsonExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { OTLPTraceExporter as ProtobufExporter } from "@opentelemetry/exporter-trace-otlp-proto";
import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
import { otlpRequest, span } from "../../test/otlp";
import { expect, test, times } from "../support/fixtures";
import { CLEAN_ENV, ROOT } from "../support/server";

function tracing(Exporter, { url }, key, options = {}) {
  const exporter = new Exporter({
    url: `${url}/v1/traces`,
    headers: { authorization: `Bearer ${key}` },
    ...options,
  });
  return new NodeTracerProvider({ spanProcessors: [new BatchSpanProcessor(exporter)] });
}

const runExample = (command, file, { url }, key) =>
  promisify(execFile)(command, [`${ROOT}/examples/${file}`], {
    env: { ...CLEAN_ENV, RATCHET_URL: url, RATCHET_KEY: key, LANGSMITH_TRACING: "false" },
  });

async function runsOf(api, agentId) {
  const { items } = await api.get(`/traces?agentId=${agentId}`);
  return Promise.all(items.reverse().map(({ id }) => api.get(`/traces/${id}`)));
}

for (const [name, Exporter] of Object.entries({ JSON: JsonExporter, protobuf: ProtobufExporter })) {
  for (const compression of ["none", "gzip"]) {
    test(`the ${name} exporter, with compression ${compression}`, async ({
      server,
      api,
      agent,
      agentKey,
    }) => {
      const provider = tracing(Exporter, server, agentKey, { compression });
      const tracer = provider.getTracer("test");
      const root = tracer.startSpan("invoke_agent", {
        attributes: { "gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": agent.id },
      });
      const attributes = {
        "gen_ai.operation.name": "chat",
        "gen_ai.usage.input_tokens": 12,
        "gen_ai.usage.output_tokens": NaN,
        "gen_ai.prompt": "a\0b\ud83d",
      };
      tracer.startSpan("chat", { attributes }, trace.setSpan(context.active(), root)).end();
      await provider.forceFlush();
      root.recordException(new RangeError("The request timed out"));
      root.setStatus({ code: SpanStatusCode.ERROR }).end();
      await provider.shutdown();

      expect(await runsOf(api, agent.id)).toMatchObject([
        {
          id: root.spanContext().traceId,
          success: false,
          error: "RangeError: The request timed out",
          usage: { inputTokens: 12, outputTokens: null },
          steps: [{}, {}],
        },
      ]);
    });
  }
}

test("answers are in the request's encoding, and a bad span is a partial success", async ({ api, agent }) => {
  const now = { at: Date.now(), traceId: "c".repeat(32) };
  const request = otlpRequest([
    span(1, 0, { "ratchet.agent_id": agent.id }, now),
    span(2, 1, {}, { ...now, traceId: "0" }),
  ]);
  expect(await api.post("/v1/traces", request)).toEqual({
    partialSuccess: { rejectedSpans: 1, errorMessage: expect.stringContaining("traceId") },
  });
  expect(await api.call("POST", "/v1/traces", "{")).toMatchObject({
    status: 400,
    body: { code: 3, message: expect.stringContaining("JSON") },
  });
  expect((await api.call("POST", "/v1/traces", "x", { "content-type": "text/csv" })).status).toBe(415);

  for (const [body, status] of [
    [new Uint8Array(), 200],
    [new Uint8Array([10, 99, 1]), 400],
  ]) {
    const answer = await api.call("POST", "/v1/traces", body, { "content-type": "application/x-protobuf" });
    expect([answer.status, answer.headers.get("content-type")]).toEqual([status, "application/x-protobuf"]);
  }
});

test("spans wait for their root across a restart, and become a run without it", async ({ launch }) => {
  const first = await launch();
  await first.api.post(
    "/v1/traces",
    otlpRequest([span(2, 1, { "gen_ai.operation.name": "chat" }, { at: Date.now() })]),
  );
  await first.stop("SIGKILL");
  const { api } = await launch();
  await expect.poll(() => runsOf(api, "shop")).toMatchObject([{ incomplete: true, success: false }]);
});

test("the Vercel AI SDK example gives one run, on the version that OpenFeature served", async ({
  server,
  api,
  agentKey,
}) => {
  await runExample(process.execPath, "otel-ai-sdk.js", server, agentKey);
  const [run, ...others] = await runsOf(api, "weather");
  expect(others).toEqual([]);
  expect(run).toMatchObject({
    success: true,
    configVersion: 1,
    sessionId: "session-1",
    output: "It is 4 °C in Oslo.",
    usage: { inputTokens: 40, outputTokens: 16 },
  });
  expect(run.steps.filter(({ kind }) => kind === "tool")).toMatchObject([
    { name: "get_weather", input: { city: "Oslo" }, output: { celsius: 4 } },
  ]);
  expect(run.steps.filter(({ kind }) => kind === "llm")).toMatchObject(times(2, { model: "fake-model" }));
});

test("the LangGraph example gives a run for each invocation, and its pause fails nothing", async ({
  server,
  api,
  agentKey,
}) => {
  await runExample(`${ROOT}/.venv/bin/python`, "otel-langgraph.py", server, agentKey);
  const runs = await runsOf(api, "refunds");
  expect(runs).toMatchObject(times(2, { success: true, sessionId: "thread-1", usage: { inputTokens: 30 } }));
  expect(runs.flatMap(({ steps }) => steps).filter(({ error }) => error)).toEqual([]);
  expect(runs[1].steps.filter(({ kind }) => kind === "tool")).toMatchObject([{ name: "refund" }]);
});

test("the OFREP provider finds an agent whose id has reserved characters", async ({
  server,
  api,
  agent,
  agentKey,
}) => {
  await OpenFeature.setProviderAndWait(
    agent.id,
    new OFREPProvider({ baseUrl: server.url, headers: [["authorization", `Bearer ${agentKey}`]] }),
  );
  const evaluate = (key) => OpenFeature.getClient(agent.id).getObjectDetails(key, {});
  for (const end of ["", "/a/b", "//a", "/", "?a=b&c", " 50% é+:@;[x]", "#a"]) {
    const id = agent.id + end;
    await api.put(`/agents/${encodeURIComponent(id)}/config`, { config: { end } });
    // A client never sends what follows a "#".
    for (const key of end === "#a" ? [encodeURIComponent(id)] : [id, encodeURIComponent(id)])
      expect((await evaluate(key)).value).toEqual({ end });
  }
  expect((await evaluate(`${agent.id}?tenant=a`)).value).toEqual({ end: "" });
  expect((await evaluate(`${agent.id}/none`)).errorCode).toBe("FLAG_NOT_FOUND");
});

test("OpenFeature and OTLP alone take a harmful patch to a confirmed rollback", async ({
  server,
  api,
  agent,
  agentKey,
}) => {
  await OpenFeature.setProviderAndWait(
    agent.id,
    new OFREPProvider({ baseUrl: server.url, headers: [["authorization", `Bearer ${agentKey}`]] }),
  );
  const evaluate = (targetingKey) =>
    OpenFeature.getClient(agent.id).getObjectDetails(agent.id, { works: "default" }, { targetingKey });
  expect(await evaluate("s")).toMatchObject({ value: { works: "default" }, errorCode: "FLAG_NOT_FOUND" });
  await agent.register({ works: true });
  const { id } = await agent.propose({ works: false });
  await api.post(`/patches/${id}/approve`);
  expect(
    new Set((await Promise.all(times(8, () => evaluate("same")))).map(({ variant }) => variant)).size,
  ).toBe(1);

  const provider = tracing(ProtobufExporter, server, agentKey);
  let session = 0;
  await expect
    .poll(async () => {
      for (const { value, variant } of await Promise.all(times(20, () => evaluate(`s${session++}`)))) {
        const attributes = {
          "ratchet.agent_id": agent.id,
          "ratchet.config_version": variant,
          "ratchet.success": value.works,
        };
        provider.getTracer("test").startSpan("task", { attributes }).end();
      }
      await provider.forceFlush();
      return (await api.get(agent.path)).lastRollback?.status;
    })
    .toBe("confirmed");

  const all = await api.call("POST", "/ofrep/v1/evaluate/flags", { context: { targetingKey: "s" } });
  expect(all.body.flags).toContainEqual({
    key: agent.id,
    value: { works: true },
    variant: "1",
    reason: "STATIC",
    metadata: { version: 1 },
  });
  await OpenFeature.close();
});
