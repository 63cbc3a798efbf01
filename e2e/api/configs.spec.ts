import { expect, test } from "../support/fixtures";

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
