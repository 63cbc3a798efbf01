import { setTimeout as sleep } from "node:timers/promises";
import { expect, test as base, times } from "../support/fixtures";
import { MODEL, replyTo, RETIRED_MODEL, startScriptedModel } from "./scripted-model";
import { startExample } from "./start-example";

// `npm run test:frameworks` names all of them.
const FRAMEWORKS = (process.env.TEST_FRAMEWORKS ?? "openai-agents,ai-sdk-6").split(",");
const INSTRUCTIONS = "Always quote the order id.";
const MAX_RUNS = 400;
const SPAN_ID = /^[0-9a-f]{16}$/;

const questionOn = (order) => `Where is order ${order}?`;

const test = base.extend({
  framework: ["", { option: true }],
  ownServer: async ({ launch }, provide) => provide(await launch()),
  model: async ({}, provide) => {
    const model = await startScriptedModel();
    await provide(model);
    model.close();
  },
  example: async ({ framework, ownServer: { api, url }, model, folder }, provide, testInfo) => {
    const { key } = await api.post("/keys", { name: "example", role: "agent" });
    // Neither value is the example's own, so the model can get them only from the server.
    await api.put("/agents/support/config", { config: { model: MODEL, instructions: INSTRUCTIONS } });
    const example = await startExample(framework, { folder, url, key, modelUrl: model.baseUrl });
    await provide(example);
    example.kill();
    if (testInfo.status !== "passed") console.error(example.output().slice(-3000));
  },
});

function expectAnswered(run, order, framework) {
  expect(run).toMatchObject({
    success: true,
    configVersion: 1,
    output: replyTo(order),
    usage: { inputTokens: 250, outputTokens: 50 },
  });
  // A busy machine makes some runs slow.
  expect(run.findings.filter(({ type }) => !/^(slow|latency)_/.test(type))).toEqual([]);
  const calls = run.steps.filter(({ kind }) => kind === "llm");
  expect(calls).toMatchObject(times(2, { model: expect.stringContaining(MODEL) }));
  expect(JSON.stringify(calls[0].input)).toContain(INSTRUCTIONS);
  expect(JSON.stringify(calls[0].input)).toContain(questionOn(order));
  expect(JSON.stringify(calls[1].output)).toContain(replyTo(order));
  // ADK gives the model an object, whatever the tool returns.
  const result = `${order} has shipped`;
  const tools = run.steps.filter(({ kind, name }) => kind === "tool" && name !== "final_answer");
  expect(tools.map(({ name, input, output }) => ({ name, input, output }))).toEqual([
    {
      name: "lookup_order",
      input: { order_id: order },
      output: framework === "google-adk" ? { result } : result,
    },
  ]);
}

function expectFailed(run) {
  expect(run).toMatchObject({
    success: false,
    configVersion: 2,
    error: expect.stringContaining(`${RETIRED_MODEL} does not exist`),
  });
  expect(run.steps).not.toEqual([]);
  expect(run.usage?.inputTokens ?? 0).toBe(0);
}

test.describe.configure({ mode: "parallel", timeout: 240_000 });

for (const framework of FRAMEWORKS) {
  test.describe(framework, () => {
    test.use({ framework });

    test("a patch that throws is rolled back, and each run counts once", async ({
      ownServer: { api },
      model,
      example,
    }) => {
      // The example asks the first question itself.
      const seen = new Map([["A-1042", { text: replyTo("A-1042") }]]);
      async function ask() {
        const order = `A-${2000 + seen.size}`;
        seen.set(order, await example.ask(questionOn(order)));
        return { order, ...seen.get(order) };
      }
      async function expectToAnswer() {
        const { order, ...outcome } = await ask();
        expect(outcome).toEqual({ text: replyTo(order) });
      }

      await expectToAnswer();
      expect(example.output()).toContain(replyTo("A-1042"));
      expect(model.calls).toMatchObject(
        times(4, { model: MODEL, body: expect.stringContaining(INSTRUCTIONS) }),
      );

      const { id } = await api.post("/patches", {
        agentId: "support",
        title: "Use another model",
        rationale: "It was good once.",
        set: { model: RETIRED_MODEL },
      });
      await api.post(`/patches/${id}/approve`, { share: 0.5 });
      while ((await api.get("/agents/support")).lastRollback?.status !== "confirmed") {
        expect(seen.size, "runs with no confirmed rollback").toBeLessThan(MAX_RUNS);
        await Promise.all([ask(), sleep(100)]);
      }
      for (let count = 0; count < 5; count++) await expectToAnswer();
      expect(await example.finish()).toBe(0);
      expect(example.output()).not.toContain("ratchet:");

      const failed = [...seen].filter(([, { error }]) => error).map(([order]) => order);
      const retired = model.calls.filter((call) => call.model === RETIRED_MODEL).map(({ order }) => order);
      expect(failed).toEqual([...new Set(retired)]);
      const { status, rollout } = await api.get(`/patches/${id}`);
      expect([status, rollout.verdict]).toEqual(["rolled_back", "worse"]);
      expect(rollout.candidateRuns).toBeLessThanOrEqual(failed.length);

      // Spans whose root has not come wait for it, so the steps may be a moment late.
      await expect(async () => {
        const { items } = await api.get("/traces?limit=1000");
        const runs = await Promise.all(items.map((item) => api.get(`/traces/${item.id}`)));
        expect(runs.map(({ input }) => input).sort()).toEqual([...seen.keys()].map(questionOn));
        for (const order of seen.keys()) {
          const run = runs.find(({ input }) => input === questionOn(order));
          if (failed.includes(order)) expectFailed(run);
          else expectAnswered(run, order, framework);
          expect(run.steps.map((step) => step.id)).toEqual(
            run.steps.map(() => expect.stringMatching(SPAN_ID)),
          );
        }
      }).toPass({ timeout: 15_000 });
      const answered = seen.size - failed.length;
      expect(await api.get("/agents/support/metrics")).toMatchObject({
        runs: seen.size,
        successRate: answered / seen.size,
      });
    });
  });
}
