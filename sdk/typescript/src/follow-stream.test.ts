import { setTimeout as sleep } from "node:timers/promises";
import { jsonSchema, simulateReadableStream, stepCountIs, streamText, tool } from "ai";
import { MockLanguageModelV3 } from "ai/test";
import { expect, onTestFinished, test, vi } from "vitest";
import { gate, standIn, until } from "../test/stand-in.js";
import { step } from "./index.js";

async function setUp({ rollout = false } = {}) {
  const server = await standIn({ n: 1 });
  if (rollout) server.rollOut({ n: 2 }, 1);
  const ratchet = server.client();
  const agent = ratchet.agent("support");
  const traces = () => ratchet.flush().then(() => server.traces);
  return { server, ratchet, agent, traces };
}

async function readAll(stream) {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return chunks;
}

test("a generator's run has its steps, its text and its error", async () => {
  const { agent, traces } = await setUp();
  const error = new Error("timed out");
  const stream = await agent.wrap(async function* () {
    yield "Hel";
    yield await step({ kind: "llm", name: "draft" }, () => "lo");
    throw error;
  })();
  expect(await traces()).toEqual([]);
  await expect(readAll(stream)).rejects.toBe(error);
  expect(await traces()).toMatchObject([
    {
      success: false,
      error: "Error: timed out",
      output: "Hello",
      steps: [{ name: "draft" }],
      context: { ratchet: { stream: "ended", firstChunkMs: expect.any(Number) } },
    },
  ]);
});

test("a ReadableStream is not read ahead, and a cancel reaches its source", async () => {
  const { agent, traces } = await setUp();
  const source = { pull: vi.fn((controller) => controller.enqueue({ n: 1 })), cancel: vi.fn() };
  const reader = (await agent.wrap(() => new ReadableStream(source, { highWaterMark: 0 }))()).getReader();
  await reader.read();
  await reader.cancel("gone");
  expect(source.pull).toHaveBeenCalledOnce();
  expect(source.cancel).toHaveBeenCalledWith("gone");
  expect(await traces()).toMatchObject([
    { success: true, output: [{ n: 1 }], context: { ratchet: { stream: "cancelled" } } },
  ]);
});

test("a subclass of ReadableStream keeps its methods", async () => {
  const { agent, traces } = await setUp();
  class Iterable extends ReadableStream {
    #chunks = ["a", "b"].values();
    next = async () => this.#chunks.next();
    [Symbol.asyncIterator] = () => this;
  }
  const stream = await agent.wrap(() => new Iterable())();
  expect(await stream.next()).toEqual({ done: false, value: "a" });
  await readAll(stream);
  expect(await traces()).toMatchObject([{ output: "ab" }]);
});

test("a Response stays the same object, through two runs, and its body stays a byte stream", async () => {
  const { agent, traces } = await setUp();
  const response = new Response("héllo", { status: 201 });
  const inner = agent.wrap(() => response);
  expect(await agent.wrap(() => inner())()).toBe(response);
  expect(await response.clone().text()).toBe("héllo");
  expect(await response.text()).toBe("héllo");
  expect(response.bodyUsed).toBe(true);

  const { body } = await agent.wrap(() => new Response(new Uint8Array([255, 0])))();
  const reader = body.getReader({ mode: "byob" });
  expect((await reader.read(new Uint8Array(8))).value).toEqual(new Uint8Array([255, 0]));
  expect((await reader.read(new Uint8Array(8))).done).toBe(true);
  expect((await traces()).map(({ output }) => output)).toEqual(["héllo", "héllo", "[2 bytes]"]);
});

test("an unread stream ends its run after a while, and can still be read", async () => {
  const { agent, traces } = await setUp();
  await agent.ready();
  vi.useFakeTimers({ toFake: ["setTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const stream = await agent.wrap(() => ReadableStream.from(["late"]))();
  vi.advanceTimersByTime(10_000);
  vi.useRealTimers();
  expect(await readAll(stream)).toEqual(["late"]);
  expect(await traces()).toMatchObject([{ success: true, context: { ratchet: { stream: "abandoned" } } }]);
});

test("a stream that hangs is told, and an unread one is not, and ends on close", async () => {
  const { server, ratchet, agent } = await setUp({ rollout: true });
  const { open, opened } = gate();
  const answer = agent.wrap(
    async function* (_, _task) {
      yield await opened;
    },
    { task: (task) => task },
  );
  await answer("unread");
  const reading = readAll(await answer("hangs"));
  await until(() => expect(server.starts).not.toEqual([]));
  open("at last");
  await reading;
  await ratchet.close();
  expect(server.starts.map(({ task }) => task)).toEqual(["hangs"]);
  expect(server.traces.map(({ task }) => task)).toEqual(["hangs", "unread"]);
});

const say = (delta) => [
  { type: "text-start", id: "t" },
  { type: "text-delta", id: "t", delta },
];
const finish = (unified) => ({
  type: "finish",
  finishReason: { unified },
  usage: { inputTokens: { total: 7 }, outputTokens: { total: 3 } },
});

function scripted(execute, ...turns) {
  return streamText({
    model: new MockLanguageModelV3({
      modelId: "small",
      doStream: async () => ({ stream: simulateReadableStream({ chunks: turns.shift() }) }),
    }),
    prompt: "hi",
    tools: { search: tool({ inputSchema: jsonSchema({ type: "object" }), execute }) },
    stopWhen: stepCountIs(3),
    onError() {},
  });
}

const ownStep = (input) => step({ kind: "tool", name: "search", input }, () => "found");

test.each([
  ["no step", () => "found"],
  ["its own step", ownStep],
  ["its own step late", (input) => sleep(20).then(() => ownStep(input))],
])("an AI SDK result has each call once, with a tool that records %s", async (_, execute) => {
  const { agent, traces } = await setUp();
  const call = { type: "tool-call", toolCallId: "c", toolName: "search", input: '{"q":"a"}' };
  const result = await agent.wrap(() =>
    scripted(execute, [call, finish("tool-calls")], [...say("Done"), finish("stop")]),
  )();
  expect(await readAll(result.textStream)).toEqual(["Done"]);
  expect(await result.text).toBe("Done");
  const [trace] = await traces();
  const llm = { kind: "llm", model: "small", usage: { inputTokens: 7, outputTokens: 3 } };
  expect(trace).toMatchObject({ success: true, output: "Done" });
  expect(trace.steps.toSorted((a, b) => a.kind.localeCompare(b.kind))).toMatchObject([
    llm,
    { ...llm, output: "Done" },
    { kind: "tool", input: { q: "a" }, output: "found" },
  ]);
});

test("an error that the AI SDK does not throw fails the run, also inside a Response", async () => {
  const { agent, traces } = await setUp();
  const failing = () =>
    scripted(undefined, [...say("Hel"), { type: "error", error: new Error("overloaded") }, finish("error")]);
  await readAll((await agent.wrap(failing)()).textStream);
  await (await agent.wrap(() => failing().toUIMessageStreamResponse({ onError: String }))()).text();
  const textStream = await agent.wrap(() => scripted(undefined, [...say("Hi"), finish("stop")]).textStream)();
  expect(await readAll(textStream)).toEqual(["Hi"]);
  const failed = { success: false, output: "Hel", error: expect.stringContaining("overloaded") };
  expect(await traces()).toMatchObject([failed, failed, { success: true, output: "Hi" }]);
});
