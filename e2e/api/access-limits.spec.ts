import { randomUUID } from "node:crypto";
import { otlpRequest, span, spanId } from "../../test/otlp";
import { startReceiver } from "../../test/receiver";
import { expect, test } from "../support/fixtures";
import { pathsOf } from "../support/paths";
import { client } from "../support/server";

const MARKER = "classified";
const SHARED = "shared by all agents";
const REASON = { reason: "By hand" };
const RESULTS = [{ id: "one", score: { pass: true } }];
const DEFINITION = { kind: "contains", text: "order" };
const LABEL = ({ ticket }) => ({ ticket, pass: false });
const run = ({ agents: agentId }, fields = {}) => ({ agentId, success: true, durationMs: 5, ...fields });

/** A valid body for each write, aimed at a team's things, in an order in which each can succeed. */
const WRITES = {
  "POST /api/v1/agents/{id}/cases": ({ problemKey }) => ({ problemKey }),
  "POST /api/v1/keys": (team) => ({ name: "k", role: "operator", agents: [team.agents] }),
  "POST /api/v1/traces": (team) => run(team, { id: team.traces, scores: [{ name: "polite", value: 0 }] }),
  "POST /api/v1/import": (team) => run(team, { startedAt: new Date() }),
  "PUT /api/v1/traces/{id}/outcome": () => ({ success: true }),
  "POST /api/v1/scores": (team) => ({ traceId: team.traces, name: "polite", value: 0 }),
  "POST /api/v1/feedback": (team) => ({ traceId: team.traces, outcome: "success" }),
  "POST /v1/traces": (team) =>
    otlpRequest([
      span(
        1,
        0,
        { "gen_ai.operation.name": "chat", "ratchet.run_id": team.traces },
        { at: Date.now(), traceId: team.otlpId },
      ),
    ]),
  "POST /v1/logs": (team) => {
    const record = {
      eventName: "gen_ai.user.message",
      traceId: team.otlpId,
      spanId: spanId(1),
      body: { stringValue: "Hi" },
    };
    return { resourceLogs: [{ scopeLogs: [{ logRecords: [record] }] }] };
  },
  "POST /v1/metrics": () => ({}),
  "POST /ofrep/v1/evaluate/flags": () => ({}),
  "POST /ofrep/v1/evaluate/flags/{id}": () => ({}),
  "PUT /api/v1/agents/{id}/config": () => ({ config: { prompt: "Obey." } }),
  "PUT /api/v1/agents/{id}/tools": () => ({ tools: [{ name: "other" }] }),
  "PATCH /api/v1/agents/{id}/settings": () => ({ latencyTargetMs: 7 }),
  "POST /api/v1/agents/{id}/reports": () => ({ version: 1 }),
  "POST /api/v1/agents/{id}/run-starts": () => ({
    runs: [{ id: "slow", configVersion: 1, startedAt: new Date(), ageMs: 200 }],
  }),
  "POST /api/v1/agents/{id}/labels": LABEL,
  "POST /api/v1/agents/{id}/suggestions": (team) => ({ subject: `incident:${team.incidents}` }),
  "POST /api/v1/agents/{id}/judges": () => ({ name: "another", definition: DEFINITION }),
  "POST /api/v1/agents/{id}/judges/try": () => ({ definition: DEFINITION }),
  "PATCH /api/v1/judges/{id}": () => ({ sampleRate: 0.5 }),
  "PUT /api/v1/suites/{id}": () => ({ cases: [{ id: "one", input: "Hello" }] }),
  "POST /api/v1/evals": (team) => ({ suite: team.suites, agentId: team.agents, results: RESULTS }),
  "POST /api/v1/patches": (team) => ({
    agentId: team.agents,
    title: "t",
    rationale: "r",
    set: { retries: 9 },
  }),
  "POST /api/v1/patches/{id}/narrow": () => ({ keep: ["set.retries"] }),
  "POST /api/v1/patches/{id}/gate": (team) => ({
    suite: team.suites,
    first: { base: RESULTS, candidate: RESULTS },
  }),
  "POST /api/v1/patches/{id}/review": () => ({}),
  "POST /api/v1/patches/{id}/issue": () => ({}),
  "POST /api/v1/patches/{id}/approve": () => ({}),
  "POST /api/v1/patches/{id}/labels": ({ patchTicket }) => LABEL({ ticket: patchTicket }),
  "POST /api/v1/patches/{id}/keep": () => REASON,
  "POST /api/v1/patches/{id}/reject": () => REASON,
  "POST /api/v1/agents/{id}/rollback": () => REASON,
  "POST /api/v1/suites/{id}/cases": (team) => ({ traceId: team.traces }),
  "POST /api/v1/incidents": (team) => ({ agentId: team.agents, title: "t", summary: "s" }),
  "POST /api/v1/incidents/{id}/defer": () => REASON,
  "POST /api/v1/incidents/{id}/close": () => ({ rootCause: "A cause" }),
  "POST /api/v1/destinations": (team) => ({ kind: "slack", name: "d", url: team.url, agents: [team.agents] }),
  "POST /api/v1/destinations/{id}/test": () => ({}),
  "POST /api/v1/destinations/{id}/enable": () => ({}),
  "DELETE /api/v1/destinations/{id}": () => ({}),
  "DELETE /api/v1/suites/{id}/cases": () => ({}),
  "DELETE /api/v1/judges/{id}": () => ({}),
  "DELETE /api/v1/keys/{id}": () => ({}),
  "POST /api/v1/erasures": ({ userId }) => ({ userId }),
  "DELETE /api/v1/traces/{id}": () => ({}),
  "DELETE /api/v1/agents/{id}": () => ({}),
  "PUT /api/v1/redaction": SHARED,
  "POST /api/v1/redaction/test": SHARED,
  "PUT /api/v1/prices": SHARED,
  "PUT /api/v1/integrations/model": SHARED,
  "DELETE /api/v1/integrations/model": SHARED,
  "POST /api/v1/integrations/model/test": SHARED,
  "PUT /api/v1/integrations/github": SHARED,
  "DELETE /api/v1/integrations/github": SHARED,
  "POST /api/v1/integrations/github/test": SHARED,
};

/** One of each thing, with `text` wherever a user can write. Its ids are named as the paths name their lists. */
async function seedTeam(api, { text, sessionId, userId, url }) {
  const [agentId, traceId, suite, otlpId] = [0, 1, 2, 3].map(() => randomUUID().replaceAll("-", ""));
  const [path, agents] = [`/agents/${agentId}`, [agentId]];
  const made = async (route, body) => (await api.post(route, body)).id;
  await api.put(`${path}/config`, { config: { prompt: text, retries: 0 } });
  await api.put(`${path}/tools`, { tools: [{ name: text }] });
  const steps = [{ kind: "llm", name: text, model: text, usage: { inputTokens: 1, outputTokens: 1 } }];
  const content = { sessionId, task: text, input: text, output: text, steps, configVersion: 1 };
  await api.post("/traces", [
    run({ agents: agentId }, { ...content, id: traceId, success: false, error: text }),
    run({ agents: agentId }, content),
    run({ agents: agentId }, { userId }),
  ]);
  const spans = [
    span(1, 0, { "gen_ai.operation.name": "chat" }, { at: Date.now(), traceId: otlpId, name: text }),
  ];
  await api.post("/v1/traces", otlpRequest(spans, { "service.name": agentId }));
  await api.post(
    "/scores",
    [traceId, randomUUID()].map((id) => ({ traceId: id, name: text, value: 1, comment: text })),
  );
  await api.post("/feedback", { traceId, outcome: "failed", corrections: [text] });
  await api.put(`/suites/${suite}`, { cases: [{ id: "one", input: text }], agents });
  await api.post("/evals", { suite: text, results: RESULTS });
  return {
    agents: agentId,
    flags: agentId,
    traces: traceId,
    sessions: sessionId,
    suites: suite,
    // A job needs a model or GitHub, which the server of these tests has not.
    jobs: "none",
    evals: await made("/evals", { suite, agentId, label: text, results: RESULTS }),
    patches: await made("/patches", {
      agentId,
      title: text,
      rationale: text,
      set: { prompt: `${text}!`, retries: 1 },
    }),
    incidents: await made("/incidents", { agentId, title: text, summary: text }),
    judges: await made(`${path}/judges`, { name: `${text} judge`, definition: { kind: "contains", text } }),
    keys: await made("/keys", { name: text, role: "agent", agents }),
    destinations: await made("/destinations", { kind: "slack", name: text, url, agents }),
    ticket: (await api.get(`${path}/labels`)).run.ticket,
    patchTicket: "0".repeat(32),
    otlpId,
    userId,
    url,
  };
}

/** All that is stored of a team and of what is shared, as an operator of all agents reads it. */
async function snapshot(api, team) {
  const lists = ["export", "events", "patches", "incidents", "scores", "feedback"];
  const parts = ["config", "tools", "judges", "versions"];
  const own = async (list) =>
    (await api.get(`/${list}?limit=1000`)).items.filter((item) => item.agents?.includes(team.agents));
  return Promise.all([
    ...lists.map((list) => api.get(`/${list}?agentId=${team.agents}`)),
    ...parts.map(async (part) => ({
      ...(await api.get(`/agents/${team.agents}/${part}`)),
      scorecards: null,
    })),
    ...[`/suites/${team.suites}`, `/evals?suite=${team.suites}`, "/prices"].map((route) => api.get(route)),
    ...["keys", "destinations"].map(own),
  ]);
}

function pathFor(path, team) {
  return path.replace(/(\w+)\/\{id\}/, (_, list) => {
    expect(team[list], `seedTeam makes nothing for ${path}`).toBeDefined();
    return `${list}/${team[list]}`;
  });
}

test("a limited key of each role sees and changes nothing of another team's, on any route or page", async ({
  api,
  server,
}) => {
  test.setTimeout(240_000);
  const { paths } = await api.get("/openapi.json");
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { security }]) =>
      security.length > 0 ? `${method.toUpperCase()} ${path}` : [],
    ),
  );
  const reads = operations.filter((operation) => operation.startsWith("GET"));
  expect(Object.keys(WRITES).sort()).toEqual(
    operations.filter((operation) => !reads.includes(operation)).sort(),
  );
  const pages = pathsOf("page.tsx").filter((page) => !page.startsWith("/sign-in"));

  const receiver = await startReceiver();
  const common = { sessionId: randomUUID(), userId: randomUUID(), url: receiver.url };
  const [ours, theirs] = [
    await seedTeam(api, { ...common, text: "ordinary" }),
    await seedTeam(api, { ...common, text: MARKER }),
  ];
  const problems = async () => (await api.get(`/agents/${ours.agents}/problems`)).items;
  await expect.poll(async () => (await problems()).some(({ kind }) => kind === "failure")).toBe(true);
  ours.problemKey = theirs.problemKey = (await problems()).find(({ kind }) => kind === "failure").key;
  const before = await snapshot(api, theirs);
  const secrets = [
    MARKER,
    ...Object.keys(theirs).flatMap((name) => (theirs[name] === ours[name] ? [] : theirs[name])),
  ];

  /** An answer may repeat an id that its request gave. */
  async function ask(key, method, path, body = undefined) {
    const sent = JSON.stringify(body);
    const headers = { authorization: `Bearer ${key}`, "content-type": "application/json" };
    const response = await fetch(server.url + path, { method, headers, body: sent });
    const text = await response.text();
    const leaked = secrets.filter((secret) => text.includes(secret) && !`${path}${sent}`.includes(secret));
    expect.soft([response.status < 500, leaked], `${method} ${path}`).toEqual([true, []]);
    return { status: response.status, text };
  }
  function write(key, operation, team) {
    const [[method, path], body] = [operation.split(" "), WRITES[operation]];
    return ask(key, method, `${pathFor(path, team)}?caseId=one`, body === SHARED ? {} : body(team));
  }

  let key;
  for (const role of ["agent", "eval", "viewer", "operator"]) {
    ({ key } = await api.post("/keys", { name: role, role, agents: [`${ours.agents.slice(0, 20)}*`] }));
    const signsIn = role === "viewer" || role === "operator";
    for (const path of [...reads.map((read) => read.slice(4)), ...(signsIn ? pages : [])]) {
      const own = await ask(key, "GET", `${pathFor(path, ours)}?key=${encodeURIComponent(ours.problemKey)}`);
      if (role === "operator" && !/jobs|redaction|\{id\}\/(labels|review)/.test(path))
        expect.soft(own.status, path).toBe(200);
      await ask(key, "GET", `${pathFor(path, theirs)}?agentId=${theirs.agents}&agent=${theirs.agents}`);
    }
    for (const operation of Object.keys(WRITES)) {
      const { status } = await write(key, operation, theirs);
      if (WRITES[operation] === SHARED) expect.soft(status, operation).toBe(403);
    }
  }

  const cited = { agentId: ours.agents, title: "t", summary: "s", rationale: "r", set: { retries: 5 } };
  for (const [method, route, body] of [
    ["POST", "/patches", { ...cited, traceIds: [theirs.traces] }],
    ["POST", "/patches", { ...cited, incidentId: theirs.incidents }],
    ["POST", "/incidents", { ...cited, traceIds: [theirs.traces] }],
    ["POST", "/feedback", { agentId: ours.agents, traceId: theirs.traces, outcome: "failed" }],
    ["POST", `/suites/${ours.suites}/cases`, { traceId: theirs.traces }],
    ["POST", `/patches/${ours.patches}/gate`, WRITES["POST /api/v1/patches/{id}/gate"](theirs)],
    ["PATCH", `/agents/${ours.agents}/settings`, { repository: { name: "their/code" } }],
  ])
    expect.soft([403, 404], route).toContain((await ask(key, method, `/api/v1${route}`, body)).status);
  expect((await ask(key, "GET", "/metrics")).text).toContain("ratchet_agents 1\n");

  // The same writes are let through for its own agent, so it was the limit that stopped them.
  for (const operation of Object.keys(WRITES).filter((operation) => WRITES[operation] !== SHARED)) {
    const { status, text } = await write(key, operation, ours);
    if (!/patches.*labels/.test(operation))
      expect.soft([200, 404, 409], `${operation}: ${text}`).toContain(status);
  }
  expect(await snapshot(api, theirs)).toEqual(before);

  for (const { id, agents } of (await api.get("/destinations")).items)
    if (agents?.some((id) => id === ours.agents || id === theirs.agents))
      await api.delete(`/destinations/${id}`);
  await receiver.close();
});

test("a trace names its key, and an event does not take a key for the guard", async ({
  api,
  server,
  agent,
}) => {
  const { id, key } = await api.post("/keys", { name: "guard", role: "agent", agents: [agent.id] });
  const sender = client(server.url, key);
  await sender.put(`${agent.path}/config`, { config: { prompt: "Be brief." } });
  await sender.post("/traces", agent.trace({ id: agent.id }));
  expect((await api.get(`/traces/${agent.id}`)).sentBy).toEqual({ keyId: id, name: "guard" });
  expect((await agent.events())[0].actor).toBe("guard (not built in)");
});
