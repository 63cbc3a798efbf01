import { setTimeout as sleep } from "node:timers/promises";
import { context, trace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import { expect, onTestFinished, test, vi } from "vitest";
import { standIn, until } from "../test/stand-in.js";
import { runAsEval, RunSpanProcessor } from "./index.js";

async function setUp({ isGlobal = true } = {}) {
  const server = await standIn({ n: 1 });
  const agent = server.client().agent("support");
  const exporter = new InMemorySpanExporter();
  const spanProcessors = [new SimpleSpanProcessor(exporter), ...(isGlobal ? [] : [new RunSpanProcessor()])];
  const provider = new NodeTracerProvider({ spanProcessors });
  if (isGlobal) provider.register();
  onTestFinished(() => (trace.disable(), context.disable()));
  const tracer = provider.getTracer("test");
  const spans = () => Object.fromEntries(exporter.getFinishedSpans().map((span) => [span.name, span]));
  const runIds = () =>
    Object.fromEntries(Object.values(spans()).map((span) => [span.name, span.attributes["ratchet.run_id"]]));
  return { server, provider, agent, tracer, spans, runIds, emit: (name) => tracer.startSpan(name).end() };
}

test.each([true, false])("each span names the innermost run around it (global: %s)", async (isGlobal) => {
  const { agent, emit, runIds } = await setUp({ isGlobal });
  const ids = {};
  const work = agent.wrap(async (run, name, inner) => {
    ids[name] = run.id;
    await sleep(1);
    if (inner) await work(inner);
    emit(name);
  });
  await Promise.all([work("a", "nested"), work("b")]);
  emit("outside");
  expect(runIds()).toEqual({ ...ids, outside: undefined });
});

test("the user's trace keeps its spans and their parents", async () => {
  const { agent, tracer, emit, spans } = await setUp();
  const work = agent.wrap((run) => (emit("inner"), run.id));
  const id = await tracer.startActiveSpan("request", (span) => work().finally(() => span.end()));
  const { inner, request, ...others } = spans();
  expect(inner.attributes).toEqual({
    "ratchet.run_id": id,
    "ratchet.agent_id": "support",
    "ratchet.config_version": 1,
  });
  expect(inner.parentSpanContext).toEqual(request.spanContext());
  expect([request.attributes, others]).toEqual([{}, {}]);
});

test("a stream's spans, and children started elsewhere, belong to the run", async () => {
  const { agent, tracer, emit, runIds } = await setUp();
  const stream = await agent.wrap(async function* (run) {
    emit("chunk");
    yield [run.id, tracer.startSpan("parent")];
  })();
  for await (const [id, parent] of stream) {
    emit("reader");
    tracer.startSpan("child", {}, trace.setSpan(context.active(), parent)).end();
    expect(runIds()).toEqual({ chunk: id, child: id, reader: undefined });
  }
});

test("work that a run leaves going is its own for a minute", async () => {
  const { agent, emit, runIds } = await setUp();
  onTestFinished(() => vi.restoreAllMocks());
  async function background() {
    await sleep(1);
    emit("soon");
    vi.spyOn(performance, "now").mockReturnValue(performance.now() + 61_000);
    emit("later");
  }
  const { id, done } = await agent.wrap((run) => ({ id: run.id, done: background() }))();
  await done;
  expect(runIds()).toEqual({ soon: id, later: undefined });
});

test("an eval's spans say so", async () => {
  const { agent, emit, spans } = await setUp();
  await runAsEval(
    { n: 2 },
    agent.wrap(() => emit("call")),
  );
  expect(spans().call.attributes).toEqual({ "ratchet.eval": true });
});

test("a trace says whether spans will follow", async () => {
  const { server, agent, emit } = await setUp();
  for (const fn of [() => emit("call"), (run) => run.spanAttributes, () => {}]) await agent.wrap(fn)();
  await until(() => expect(server.traces).toHaveLength(3));
  expect(server.traces.map((sent) => sent.context?.ratchet.traced)).toEqual([true, true, undefined]);
});

test.each([
  [undefined, [expect.stringContaining("LANGCHAIN_CALLBACKS_BACKGROUND=false")]],
  ["false", []],
])("LangChain's spans are warned of while they are queued (background: %s)", async (value, warnings) => {
  const { server, provider, agent } = await setUp();
  vi.stubEnv("LANGCHAIN_CALLBACKS_BACKGROUND", value);
  onTestFinished(() => vi.unstubAllEnvs());
  await agent.wrap(() => provider.getTracer("instrumentation-langchain").startSpan("node").end())();
  expect(server.warnings).toEqual(warnings);
});
