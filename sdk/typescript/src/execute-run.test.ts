import { setImmediate as tick } from "node:timers/promises";
import { expect, test } from "vitest";
import { standIn } from "../test/stand-in.js";
import { step } from "./index.js";

async function setUp(options) {
  const server = await standIn();
  const ratchet = server.client(options);
  const agent = ratchet.agent("support", { config: { tools: ["search"] } });
  const traces = () => ratchet.flush().then(() => server.traces);
  return { server, agent, traces };
}

const fail = () => {
  throw new Error("broken");
};

test("results and exceptions pass through, and are recorded", async () => {
  const { agent, traces } = await setUp();
  const [result, error] = [{ text: "hello" }, Object.assign(new Error("down"), { status: 503 })];
  const options = {
    task: "greet",
    sessionId: (name) => `s-${name}`,
    userId: (name) => name,
    context: { plan: "free" },
  };
  expect(await agent.wrap(() => result, options)("ada")).toBe(result);
  await expect(agent.wrap(() => Promise.reject(error))(1, 2)).rejects.toBe(error);
  await expect(agent.wrap(() => Promise.reject(undefined))()).rejects.toBeUndefined();

  const [first, second, third] = await traces();
  expect(first).toEqual({
    id: expect.stringMatching(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/),
    agentId: "support",
    success: true,
    startedAt: new Date(parseInt(first.id.replace("-", "").slice(0, 12), 16)).toISOString(),
    durationMs: expect.any(Number),
    configVersion: 1,
    task: "greet",
    sessionId: "s-ada",
    userId: "ada",
    context: { plan: "free" },
    input: "ada",
    output: result,
  });
  expect(second).toMatchObject({ success: false, input: [1, 2], error: "Error: down (status 503)" });
  expect(third.success).toBe(false);
});

test("isFailure marks the trace and the outcome, but wrap still returns", async () => {
  const { agent, traces } = await setUp();
  const options = { isFailure: (result) => result === "" && "empty answer" };
  expect(await agent.wrap(() => "", options)()).toBe("");
  const marked = await agent.wrapSafe(() => "", options)();
  expect(marked).toMatchObject({
    success: false,
    result: "",
    error: new Error("empty answer"),
    configVersion: 1,
  });
  expect(await agent.wrapSafe(() => "ok", options)()).toMatchObject({ success: true, result: "ok" });
  expect(await agent.wrapSafe(fail)()).toMatchObject({ success: false, error: new Error("broken") });
  const sent = await traces();
  expect(sent.map((trace) => trace.error)).toEqual([
    "empty answer",
    "empty answer",
    undefined,
    "Error: broken",
  ]);
  expect(sent[1].id).toBe(marked.traceId);
});

test("a run's mutations reach neither other runs nor its recorded input", async () => {
  const { agent, traces } = await setUp();
  const run = agent.wrap(({ config }, messages) => {
    messages.push("reply");
    return config.tools.push("shell");
  });
  expect([await run(["hi"]), await run(["hi"])]).toEqual([2, 2]);
  expect((await traces())[0].input).toEqual(["hi"]);
});

test("parallel and nested steps get the right parents, in the right run", async () => {
  const { agent, traces } = await setUp();
  const run = agent.wrap(({ step: ownStep }, id) =>
    Promise.all(
      ["a", "b"].map((name) =>
        ownStep({ kind: "tool", name: id + name }, async () => {
          await tick();
          return step({ kind: "llm", name: `${id + name}-child`, input: name }, (handle) => {
            handle.usage = { inputTokens: 3, outputTokens: NaN };
            handle.model = "small";
            return name;
          });
        }),
      ),
    ),
  );
  await Promise.all([run("1"), run("2")]);
  const sent = await traces();
  expect(sent).toHaveLength(2);
  for (const { steps, input } of sent) {
    const parents = steps.map(({ name, parentId }) => [name, steps.find(({ id }) => id === parentId)?.name]);
    expect(parents).toEqual([
      [`${input}a`, undefined],
      [`${input}b`, undefined],
      [`${input}a-child`, `${input}a`],
      [`${input}b-child`, `${input}b`],
    ]);
    expect(steps[2]).toMatchObject({ kind: "llm", model: "small", input: "a", output: "a" });
    expect(steps[2].usage).toEqual({ inputTokens: 3 });
  }
});

test("a provider's usage is sent with its counts only", async () => {
  const { agent, traces } = await setUp();
  const counts = { prompt_tokens: 100, prompt_tokens_details: { cached_tokens: 80 }, reasoningTokens: 2 };
  const usage = { ...counts, completion_tokens: null, outputTokens: { total: 1 }, tier: "flex" };
  await agent.wrap(() => step({ kind: "llm", name: "chat" }, (call) => void (call.usage = usage)))();
  expect((await traces())[0].steps[0].usage).toEqual(counts);
});

test("a step outside a run only calls its function", async () => {
  expect(await step({ kind: "tool", name: "alone" }, () => 7)).toBe(7);
});

test("a failed step that is caught does not fail the run", async () => {
  const { agent, traces } = await setUp();
  await agent.wrap(() => step({ kind: "tool", name: "flaky" }, fail).catch(() => "fallback"))();
  expect((await traces())[0]).toMatchObject({ success: true, steps: [{ error: "Error: broken" }] });
});

test("a trace keeps its first 2,000 steps and fits in a request", async () => {
  const { server, agent, traces } = await setUp();
  const huge = "\u0001".repeat(1e6);
  await agent.wrap(async () => {
    for (let index = 0; index < 2005; index++)
      await step({ kind: "tool", name: "big", input: huge }, () => huge);
    return huge;
  })(huge);
  const [trace] = await traces();
  expect(trace.steps).toHaveLength(2000);
  expect(trace.context).toEqual({ ratchet: { droppedSteps: 5 } });
  expect(Math.max(...server.requests.map(({ bytes }) => bytes))).toBeLessThan(16e6);
});

test.each([
  ["throw", fail],
  ["reject", async () => fail()],
])("option functions that %s change nothing", async (_, hook) => {
  const { server, agent, traces } = await setUp();
  expect(await agent.wrap(() => 5n, { task: hook, sessionId: hook, context: hook, isFailure: hook })()).toBe(
    5n,
  );
  expect((await traces())[0]).toMatchObject({ success: true, output: "5" });
  expect(server.warnings).toEqual(Array(4).fill(expect.stringMatching(/^hook: /)));
});

test("redact changes the trace and not the result", async () => {
  const redact = (trace) => {
    trace.output.card = "[card]";
    return trace;
  };
  const { agent, traces } = await setUp({ redact });
  expect(await agent.wrap(() => ({ card: "4111" }))()).toEqual({ card: "4111" });
  expect((await traces())[0].output).toEqual({ card: "[card]" });
});

test.each([
  ["throws", fail],
  ["is async", async () => fail()],
  ["returns nothing", () => {}],
  ["returns what JSON cannot hold", (trace) => ({ ...trace, output: 1n })],
])("when redact %s, the run is counted without its content", async (_, redact) => {
  const { server, agent, traces } = await setUp({ redact });
  const run = agent.wrap((run, text) => run.step({ kind: "tool", name: text }, () => text), {
    task: "secret",
  });
  expect(await run("secret")).toBe("secret");
  const [trace] = await traces();
  expect(trace).toMatchObject({
    success: true,
    configVersion: 1,
    context: { ratchet: { contentWithheld: true } },
  });
  expect(JSON.stringify(trace)).not.toContain("secret");
  expect(server.warnings).toEqual([expect.stringMatching(/^hook: redact/)]);
});
