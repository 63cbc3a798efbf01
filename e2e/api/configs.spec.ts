import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { expect, test } from "../support/fixtures";
import { startWaiting, waitingPolls } from "../support/polls";
import { scrape } from "../support/scrape";
import { CLEAN_ENV, client, ROOT } from "../support/server";

test("a config is registered once, and its ETag changes with every decision", async ({ api, agent }) => {
  expect((await api.call("GET", `${agent.path}/config`)).status).toBe(404);
  await agent.register({ prompt: "Be brief." });
  expect((await api.call("PUT", `${agent.path}/config`, { config: {} })).status).toBe(409);

  const poll = (etag) => api.call("GET", `${agent.path}/config`, undefined, { "if-none-match": etag });
  const first = (await poll("")).headers.get("etag");
  const edits = [{ path: "/prompt", find: "brief", replace: "kind" }];
  const patch = await api.post("/patches", { agentId: agent.id, title: "t", rationale: "r", edits });
  expect((await poll(first)).status).toBe(304);

  await api.post(`/patches/${patch.id}/approve`);
  expect((await poll(first)).body.candidate).toMatchObject({
    version: 2,
    share: 0.5,
    config: { prompt: "Be kind." },
  });
  await api.post(`${agent.path}/rollback`, { reason: "No" });
  expect(await poll(first)).toMatchObject({ status: 200, body: { stable: { version: 1 }, candidate: null } });

  const trail = (await api.get(`/events/export?agentId=${agent.id}`)).trim().split("\n").map(JSON.parse);
  expect(trail).toEqual(await agent.events());
  expect(trail.map(({ type, actor }) => `${actor}: ${type}`)).toEqual([
    "admin: config.registered",
    "admin: patch.proposed",
    "admin: patch.approved",
    "admin: patch.rolled_back",
    "admin: rollback.decided",
  ]);
});

test("a poll that asks to wait is answered by each change, but not once its key is revoked", async ({
  api,
  agent,
  server,
}) => {
  await agent.register();
  const { id } = await agent.propose();
  const key = await api.post("/keys", { name: "leaked", role: "agent", agents: [agent.id] });
  const limited = client(server.url, key.key);

  let poll = await startWaiting(api, agent.path, limited);
  await api.post(`/patches/${id}/approve`, { share: 0.25 });
  expect((await poll.answer).body.candidate).toMatchObject({ version: 2, share: 0.25 });

  poll = await startWaiting(api, agent.path);
  const revoked = await startWaiting(api, agent.path, limited);
  await api.delete(`/keys/${key.id}`);
  await api.post(`${agent.path}/rollback`, { reason: "Worse" });
  expect((await poll.answer).body).toMatchObject({ candidate: null, rollbackReason: "Worse" });
  expect((await revoked.answer).status).toBe(401);

  poll = await startWaiting(api, agent.path);
  await api.delete(agent.path);
  expect((await poll.answer).status).toBe(404);
});

test("a wait ends in 304 and is not timed, and one that is stale or malformed does not begin", async ({
  api,
  agent,
}) => {
  await agent.register();
  const poll = (headers) => api.call("GET", `${agent.path}/config`, undefined, headers);
  const current = (await poll({ prefer: "wait=60", "if-none-match": '"stale"' })).headers.get("etag");
  const timed = async () =>
    (await scrape(api))[
      'ratchet_http_request_duration_seconds_sum{method="GET",route="/api/v1/agents/{id}/config"}'
    ];
  expect((await poll({ prefer: "wait=60s", "if-none-match": current })).status).toBe(304);

  const [timedBefore, start] = [await timed(), performance.now()];
  expect((await poll({ prefer: "respond-async, wait=1", "if-none-match": `W/${current}` })).status).toBe(304);
  const tookSeconds = (performance.now() - start) / 1000;
  expect(tookSeconds).toBeGreaterThan(0.95);
  expect((await timed()) - timedBefore).toBeLessThan(tookSeconds - 0.95);
});

const FOLLOWER = `
import sys
from agent_ratchet import Ratchet

agent = Ratchet(poll_interval=0.05).agent(sys.argv[1])
for _ in sys.stdin:
    with agent.run() as run:
        print(run.version, flush=True)
`;

test("both SDKs wait for a change, and leave no wait behind", async ({
  api,
  agent,
  ratchet,
  server,
  agentKey,
}) => {
  await agent.register();
  const python = spawn(path.join(ROOT, ".venv/bin/python"), ["-c", FOLLOWER, agent.id], {
    env: {
      ...CLEAN_ENV,
      RATCHET_URL: server.url,
      RATCHET_KEY: agentKey,
      PYTHONPATH: path.join(ROOT, "sdk/python/src"),
    },
    stdio: ["pipe", "pipe", "inherit"],
  });
  const exited = once(python, "exit");
  const inTypeScript = ratchet.agent(agent.id).wrap((run) => run.version);
  async function versions() {
    python.stdin.write("\n");
    const [printed] = await once(python.stdout, "data");
    return [Number(printed), await inTypeScript()];
  }
  try {
    await expect.poll(() => waitingPolls(api)).toBe(2);
    await api.post(`/patches/${(await agent.propose()).id}/approve`, { share: 1 });
    await expect.poll(versions).toEqual([2, 2]);
    await expect.poll(() => waitingPolls(api)).toBe(2);
  } finally {
    python.stdin.end();
  }
  await ratchet.close();
  expect(await exited).toEqual([0, null]);
  await expect.poll(() => waitingPolls(api)).toBe(0);
});

test("faulty input names its field", async ({ api, agent }) => {
  await agent.register();
  const { id } = await agent.propose();
  const cases = [
    ["POST", `/patches/${id}/approve`, { share: 0 }, "share"],
    ["POST", `/patches/${id}/approve`, { share: 1.5 }, "share"],
    ["POST", `/patches/${id}/reject`, { reason: " " }, "reason"],
    ["POST", `${agent.path}/rollback`, {}, "reason"],
    ["POST", "/patches", { agentId: agent.id, title: "t", rationale: "r", set: [1] }, "set"],
    ["PUT", "/agents/other/config", { config: "text" }, "config"],
    ["PUT", "/agents/other/config", `{"config": ${'{"a":'.repeat(9000)}1${"}".repeat(9001)}`, "config"],
    ["PATCH", `${agent.path}/settings`, { guard: { mode: "psychic" } }, "guard.mode"],
    ["PATCH", `${agent.path}/settings`, { critcal: true }, "critcal"],
    ["POST", "/keys", { name: "k", role: "root" }, "role"],
  ];
  for (const [method, route, body, field] of cases) {
    expect(await api.call(method, route, body)).toMatchObject({
      status: 400,
      body: { error: { message: expect.stringContaining(field) } },
    });
  }
});

test("settings merge, and null restores a default", async ({ api, agent }) => {
  await agent.register();
  await api.patch(`${agent.path}/settings`, { critical: true, guard: { minRuns: 3 } });
  expect(await api.patch(`${agent.path}/settings`, { guard: { mode: "classic" } })).toMatchObject({
    critical: true,
    guard: { mode: "classic", minRuns: 3 },
  });
  expect((await api.get(agent.path)).profile.kind).toBe("critical");
  await api.patch(`${agent.path}/settings`, { critical: null });
  expect((await api.get(agent.path)).profile.kind).toBe("low");
});

test("a long integer reaches OFREP and the SDK with its digits", async ({
  api,
  agent,
  ratchet,
  server,
  agentKey,
}) => {
  await api.put(`${agent.path}/config`, '{"config": {"channel": 9007199254740993001}}');
  const flag = await fetch(`${server.url}/ofrep/v1/evaluate/flags/${agent.id}`, {
    method: "POST",
    headers: { authorization: `Bearer ${agentKey}` },
  });
  expect(await flag.text()).toContain('{"channel":9007199254740993001}');
  expect(await ratchet.agent(agent.id).wrap((run) => run.config.channel)()).toBe(9007199254740993001n);
});
