import { gzipSync } from "node:zlib";
import { runCli } from "../support/cli";
import { expect, test, times } from "../support/fixtures";
import { ADMIN_KEY } from "../support/server";

test("every form of body is read, and a resent trace counts once", async ({ api, agent }) => {
  const trace = (name) => agent.trace({ id: `${agent.id}-${name}`, task: "café" });
  const lines = (...names) => names.map((name) => JSON.stringify(trace(name))).join("\r\n\r\n");
  const bodies = [
    [{ traces: [trace("wrapped")] }],
    [[trace("array")]],
    [trace("single")],
    [lines("line-1", "line-2"), { "content-type": "application/x-ndjson" }, 2],
    [lines("bare-1", "bare-2"), {}, 2],
    [gzipSync(lines("zipped")), { "content-encoding": "gzip" }],
    [`\uFEFF${lines("bom")}`],
    [Buffer.from(`\uFEFF${lines("utf16")}`, "utf16le")],
    [Buffer.from(lines("cp1252"), "latin1")],
  ];
  for (const [body, headers, count = 1] of bodies) {
    expect((await api.call("POST", "/traces", body, headers)).body).toEqual({
      accepted: count,
      duplicates: 0,
      rejected: [],
    });
    expect((await api.call("POST", "/traces", body, headers)).body).toEqual({
      accepted: 0,
      duplicates: count,
      rejected: [],
    });
  }
  expect((await api.get(`${agent.path}/metrics`)).runs).toBe(11);
  expect((await api.get(`/traces?agentId=${agent.id}`)).items.map(({ task }) => task)).toEqual(
    times(11, "café"),
  );
});

test("an invalid trace is named, and the rest of its batch kept", async ({ api, agent }) => {
  const body = [
    JSON.stringify(agent.trace()),
    "{oops",
    JSON.stringify(agent.trace({ durationMs: "slow" })),
  ].join("\n");
  expect(await api.post("/traces", body)).toEqual({
    accepted: 1,
    duplicates: 0,
    rejected: [
      { index: 1, message: expect.stringContaining("not valid JSON") },
      { index: 2, message: expect.stringContaining("durationMs") },
    ],
  });
});

test("bad requests are refused with their cause", async ({ api, agent }) => {
  const overLimit = Buffer.alloc(33 * 1024 * 1024, " ");
  const cases = [
    [[agent.trace({ success: undefined })], {}, 400, "success: is required"],
    ['{"traces": [', {}, 400, "not valid JSON"],
    ["", {}, 400, "not valid JSON"],
    [{ traces: 1 }, {}, 400, "traces: must be an array"],
    ["not gzip", { "content-encoding": "gzip" }, 400, "as gzip"],
    ["{}", { "content-encoding": "br" }, 415, "br"],
    ["<a/>", { "content-type": "application/xml" }, 415, "application/xml"],
    [times(10_001, {}), {}, 413, "10000 traces"],
    [overLimit, {}, 413, "32 MB"],
    [new Blob([overLimit]).stream(), {}, 413, "32 MB"],
    [gzipSync(overLimit), { "content-encoding": "gzip" }, 413, "32 MB"],
  ];
  for (const [body, headers, status, message] of cases) {
    expect(await api.call("POST", "/traces", body, headers)).toMatchObject({
      status,
      body: { error: { message: expect.stringContaining(message) } },
    });
  }
  for (const query of ["limit=0", "cursor=nonsense", "from=soon", "success=maybe"]) {
    const { status, body } = await api.call("GET", `/traces?${query}`);
    expect([status, body.error.message.split(":")[0]]).toEqual([400, query.split("=")[0]]);
  }
  for (const route of ["/traces/none", "/agents/none/metrics", "/patches/none", "/no-such-route"]) {
    expect(await api.call("GET", route)).toMatchObject({
      status: 404,
      body: { error: { code: "not_found" } },
    });
  }
});

test("a trace comes back as it was sent", async ({ api, agent }) => {
  const step = {
    id: "s",
    kind: "llm",
    name: "draft",
    startedAt: "2026-01-05T10:00:00.010Z",
    usage: { inputTokens: 12 },
  };
  const sent = agent.trace({
    id: `${agent.id}/1 ?`,
    success: false,
    error: "HTTP 503",
    startedAt: "2026-01-05T10:00:00.000Z",
    input: { messages: [{ role: "user", content: "hi" }] },
    output: "123",
    context: { flag: false },
    steps: [step],
  });
  await api.post("/traces", sent);
  expect(await api.get(`/traces/${encodeURIComponent(sent.id)}`)).toMatchObject({
    ...sent,
    task: null,
    usage: { inputTokens: 12, outputTokens: null, costUsd: null },
    findings: [{ type: "dependency_failure", severity: "high" }],
  });
  expect((await api.get(`/traces?agentId=${agent.id}`)).items[0]).not.toHaveProperty("steps");
});

test("concurrent senders of the same traces store each once", async ({ api, agent }) => {
  const batch = times(50, (index) => agent.trace({ id: `${agent.id}-${index}` }));
  const answers = await Promise.all(times(20, (index) => api.post("/traces", batch.slice(index))));
  expect(answers.reduce((sum, answer) => sum + answer.accepted, 0)).toBe(50);
  expect((await api.get(`${agent.path}/metrics`)).runs).toBe(50);
});

test("an acknowledged trace survives a kill", async ({ launch, agent }) => {
  const first = await launch();
  await first.api.post("/traces", times(200, agent.trace()));
  await first.stop("SIGKILL");
  expect((await (await launch()).api.get(`${agent.path}/metrics`)).runs).toBe(200);
});

test("the command erases only when told to, and a resend then counts as a duplicate", async ({
  api,
  agent,
  server,
}) => {
  const erase = (...args) =>
    runCli(["erase", "user", agent.id, ...args], { url: server.url, key: ADMIN_KEY });
  const trace = agent.trace({ id: `${agent.id} erased`, userId: agent.id });
  await api.post("/traces", trace);
  expect(await erase()).toMatchObject({ status: 2, stderr: expect.stringContaining("--yes") });
  expect(JSON.parse((await erase("--yes", "--json")).stdout)).toMatchObject({ runs: 1, done: true });
  expect(await api.post("/traces", trace)).toMatchObject({ accepted: 0, duplicates: 1 });
  for (const body of [{}, { userId: "" }, { userId: "a", sessionId: "b" }, { userId: "a", agent: "b" }])
    expect((await api.call("POST", "/erasures", body)).status).toBe(400);
});
