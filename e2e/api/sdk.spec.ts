import { readFileSync, writeFileSync } from "node:fs";
import { Ratchet } from "../../sdk/typescript/dist/index.js";
import { expect, test, times } from "../support/fixtures";
import { ADMIN_KEY } from "../support/server";

test("a strategy in the agent's process answers a trigger with a patch", async ({ api, agent, ratchet }) => {
  const strategy = {
    name: "new-model",
    propose: ({ hexagram, failures }) => ({
      title: "Switch model",
      rationale: `${failures} failures, ${hexagram.name}`,
      set: { model: "b" },
    }),
  };
  const run = ratchet
    .agent(agent.id, { config: { model: "a" }, strategy })
    .wrapSafe(() => Promise.reject(new Error("HTTP 503")));
  await Promise.all(times(6, () => run()));
  await expect
    .poll(agent.patches)
    .toMatchObject([{ proposer: "strategy", proposedBy: "new-model", rationale: "6 failures, Pi" }]);
  expect((await api.get(`${agent.path}/config`)).candidate).toBeNull();
});

test("a restore that fails shows as failed, and as confirmed once it works", async ({
  api,
  agent,
  ratchet,
  folder,
}) => {
  const file = `${folder}/config.json`;
  const read = () => JSON.parse(readFileSync(file, "utf8"));
  const write = (config) => writeFileSync(file, JSON.stringify(config));
  let readOnly = true;
  const restore = (config) => (readOnly ? Promise.reject(new Error("The disk is read-only")) : write(config));
  write({ prompt: "Be brief." });
  await ratchet.agent(agent.id, { adapter: { get: read, apply: write, restore } }).ready();

  await api.post(`/patches/${(await agent.propose()).id}/approve`, { share: 1 });
  await expect.poll(read).toEqual({ prompt: "Be thorough." });
  await api.post(`${agent.path}/rollback`, { reason: "Worse" });
  const rollback = async () => (await api.get(agent.path)).lastRollback;
  await expect
    .poll(rollback)
    .toMatchObject({ status: "failed", error: expect.stringContaining("read-only") });

  readOnly = false;
  await expect.poll(rollback).toMatchObject({ status: "confirmed" });
  expect(read()).toEqual({ prompt: "Be brief." });
});

test("an agent keeps its last config while Ratchet is down, and delivers afterwards", async ({
  launch,
  agent,
}) => {
  const first = await launch();
  await first.api.put(`${agent.path}/config`, { config: { source: "server" } });
  const ratchet = new Ratchet({ url: first.url, key: ADMIN_KEY, onError: () => {} });
  const wrapped = ratchet.agent(agent.id, { config: { source: "code" } });
  const run = wrapped.wrap(async ({ config }) => config.source);
  await wrapped.ready();
  await first.stop("SIGKILL");
  expect([await run(), await run()]).toEqual(["server", "server"]);

  const { api } = await launch({ env: { PORT: new URL(first.url).port } });
  await expect.poll(async () => (await api.get(`${agent.path}/metrics`)).runs).toBe(2);
  await ratchet.close();
});

test("calls are checked against the agent's tools, and outcomes and feedback land", async ({
  api,
  agent,
  ratchet,
}) => {
  const inputSchema = { type: "object", properties: { limit: { type: "integer" } } };
  const { traceId } = await ratchet
    .agent(agent.id, { tools: [{ name: "search", inputSchema }] })
    .wrapSafe((run) => run.step({ kind: "tool", name: "search", input: { limit: "ten" } }, () => "Found"))();
  const trace = () => api.get(`/traces/${traceId}`);

  expect(await ratchet.setOutcome(traceId, { success: false, reason: "Wrong order" })).toBe(true);
  expect((await trace()).success).toBe(false);
  await expect.poll(async () => (await trace()).findings.map(({ type }) => type)).toContain("type_mismatch");

  const feedback = { outcome: "success", strengths: ["Found the order"] };
  expect(await ratchet.sendFeedback(traceId, feedback)).toBe(true);
  expect((await api.get(`/feedback?agentId=${agent.id}`)).items).toMatchObject([{ ...feedback, traceId }]);
  expect((await trace()).success).toBe(true);
});
