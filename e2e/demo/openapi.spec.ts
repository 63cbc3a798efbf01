import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { startGithub } from "../../test/github";
import { startReceiver } from "../../test/receiver";
import { expect, test } from "../support/fixtures";
import { ADMIN_KEY } from "../support/server";

/** A client that holds each request and answer against the server's own document. */
async function checkedClient({ url, api }) {
  const document = await api.get("/openapi.json");
  const ajv = new Ajv({ strict: false, allErrors: true }).addSchema(document, "document");
  addFormats(ajv);
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const succeeded = new Set();

  function expectValid(value, place) {
    const pointer = place.map((part) => encodeURIComponent(part.replaceAll("/", "~1"))).join("/");
    const validate = ajv.getSchema(`document#/paths/${pointer}/application~1json/schema`);
    validate(value);
    expect.soft(validate.errors, place.join(" ")).toBeNull();
  }

  async function call(operation, { id, query, body, headers, status = 200 } = {}) {
    const [method, path] = operation.split(" ");
    const place = [path, method.toLowerCase()];
    const response = await fetch(
      `${url}${path.replace("{id}", encodeURIComponent(id))}?${new URLSearchParams(query)}`,
      {
        method,
        headers: { authorization: `Bearer ${ADMIN_KEY}`, "content-type": "application/json", ...headers },
        body: typeof body === "string" ? body : JSON.stringify(body),
        redirect: "manual",
      },
    );
    const text = await response.text();
    expect([status].flat(), `${operation}: ${text.slice(0, 300)}`).toContain(response.status);
    const isRefused = response.status >= 400;
    if (!isRefused) succeeded.add(operation);
    if (!isRefused && typeof body === "object") expectValid(body, [...place, "requestBody", "content"]);

    const key = isRefused ? "default" : String(response.status);
    const { content } = document.paths[path][place[1]].responses[key];
    if (!content) return expect(text, operation).toBe("");
    const type = response.headers.get("content-type").split(";")[0];
    expect(Object.keys(content), operation).toContain(type);
    if (type !== "application/json") return text;
    expectValid(JSON.parse(text), [...place, "responses", key, "content"]);
    return JSON.parse(text);
  }

  return {
    call,
    document,
    operations,
    untried: () => operations.filter((operation) => !succeeded.has(operation)),
  };
}

/** Each list, and each thing in it, since shapes differ with a thing's state. */
async function readEverything({ call, operations }) {
  const reads = operations.filter((operation) => /^GET \/(api|metrics)/.test(operation));
  for (const list of reads.filter(
    (operation) => !operation.includes("{id}") && !operation.endsWith("/export"),
  )) {
    const { items } = await call(list);
    for (const read of reads.filter((operation) => operation.startsWith(`${list}/{id}`))) {
      // An agent may have no config. Each operation must still succeed for some item.
      for (const item of items.slice(0, 20))
        await call(read, { id: item.id ?? item.name, status: [200, 404] });
    }
  }
}

async function sendRuns({ call }, id) {
  await call("PUT /api/v1/agents/{id}/config", { id, body: { config: { prompt: "Be brief.", retries: 0 } } });
  await call("PUT /api/v1/agents/{id}/tools", { id, body: { tools: [{ name: "find_order" }] } });
  await call("POST /api/v1/agents/{id}/reports", { id, body: { version: 1 } });
  await call("POST /api/v1/agents/{id}/run-starts", {
    id,
    body: { runs: [{ id: "slow", configVersion: 1, startedAt: new Date().toISOString(), ageMs: 200 }] },
  });
  const run = { agentId: id, success: true, durationMs: 5, input: "Where is my order?" };
  await call("POST /api/v1/traces", { body: { traces: [{ ...run, id: "run" }] } });
  await call("PUT /api/v1/traces/{id}/outcome", {
    id: "run",
    body: { success: false, reason: "Wrong order" },
  });
  await call("POST /api/v1/feedback", { body: { traceId: "run", outcome: "failed" } });
  await call("POST /api/v1/scores", { body: { scores: [{ traceId: "run", name: "polite", value: true }] } });
  await call("GET /api/v1/scores", { query: { traceId: "run" } });
  await call("POST /v1/logs", { body: { resourceLogs: [] } });
  await call("POST /v1/logs", { body: "", headers: { "content-type": "application/x-protobuf" } });
  await call("POST /v1/metrics", { body: { resourceMetrics: [] } });
  await call("POST /v1/metrics", { body: "", headers: { "content-type": "application/x-protobuf" } });
  await call("POST /api/v1/import", {
    body: `${JSON.stringify({ ...run, startedAt: new Date() })}\n{"success":7}\n`,
  });
  await call("POST /v1/traces", { body: { resourceSpans: [] } });
  await call("POST /v1/traces", { body: "", headers: { "content-type": "application/x-protobuf" } });
  for (const format of ["jsonl", "csv"]) await call("GET /api/v1/export", { query: { agentId: id, format } });
  await call("GET /api/v1/events/export");
}

async function serveConfig({ call }, api, id) {
  const body = { context: { targetingKey: "session" } };
  await call("POST /ofrep/v1/evaluate/flags", { body });
  await call("POST /ofrep/v1/evaluate/flags/{id}", { id, body });
  const etag = (await api.call("GET", `/agents/${id}/config`)).headers.get("etag");
  await call("GET /api/v1/agents/{id}/config", { id, headers: { "if-none-match": etag }, status: 304 });
}

async function decidePatches({ call }, agentId) {
  const propose = async (set) =>
    (await call("POST /api/v1/patches", { body: { agentId, title: "Try", rationale: "It fails.", set } })).id;
  const reason = { reason: "By hand" };
  const id = await propose({ prompt: "Be kind.", retries: 1 });
  await call("POST /api/v1/patches/{id}/narrow", { id, body: { keep: ["set.retries"] } });

  const results = [{ id: "one", score: { pass: true } }];
  await call("PUT /api/v1/suites/{id}", { id: "smoke", body: { cases: [{ id: "one", input: "Hello" }] } });
  await call("POST /api/v1/evals", { body: { suite: "smoke", results } });
  await call("POST /api/v1/patches/{id}/gate", {
    id,
    body: { suite: "smoke", first: { base: results, candidate: results } },
  });
  await call("POST /api/v1/suites/{id}/cases", { id: "smoke", body: { traceId: "run" } });
  await call("DELETE /api/v1/suites/{id}/cases", { id: "smoke", query: { caseId: "one" } });

  await call("POST /api/v1/patches/{id}/approve", { id, body: { share: 0.5 } });
  await call("GET /api/v1/agents/{id}/config", { id: agentId });
  const turn = { agentId, success: true, durationMs: 5, configVersion: 1, sessionId: "talk", input: "Hello" };
  await call("POST /api/v1/traces", { body: { traces: [turn] } });
  for (const [path, of] of [
    ["agents", agentId],
    ["patches", id],
  ]) {
    const { run } = await call(`GET /api/v1/${path}/{id}/labels`, { id: of });
    await call(`POST /api/v1/${path}/{id}/labels`, { id: of, body: { ticket: run.ticket, pass: true } });
  }
  await call("POST /api/v1/patches/{id}/keep", { id, body: reason });
  await call("POST /api/v1/patches/{id}/keep", { id, body: reason, status: 409 });
  await call("POST /api/v1/agents/{id}/rollback", { id: agentId, body: reason });
  await call("POST /api/v1/patches/{id}/reject", { id: await propose({ retries: 2 }), body: reason });
  return propose({ retries: 3 });
}

async function handleIncident({ call }, agentId) {
  const { id } = await call("POST /api/v1/incidents", {
    body: { agentId, title: "Wrong order", summary: "Seen once." },
  });
  await call("POST /api/v1/incidents/{id}/defer", { id, body: { reason: "It is rare." } });
  await call("POST /api/v1/incidents/{id}/close", { id, body: { rootCause: "A stale cache." } });
  return id;
}

async function manageJudge({ call }, agentId) {
  const definition = { kind: "contains", text: "order" };
  await call("POST /api/v1/agents/{id}/judges/try", { id: agentId, body: { definition } });
  const { id } = await call("POST /api/v1/agents/{id}/judges", {
    id: agentId,
    body: { name: "on topic", definition },
  });
  await call("PATCH /api/v1/judges/{id}", { id, body: { enabled: true } });
  await call("GET /api/v1/agents/{id}/judges", { id: agentId });
  await call("GET /api/v1/judges/{id}", { id });
  await call("GET /api/v1/judges/{id}/agreement", { id });
  await call("DELETE /api/v1/judges/{id}", { id });
}

async function manageAccess({ call }) {
  const { id, key } = await call("POST /api/v1/keys", { body: { name: "reader", role: "viewer" } });
  await call("POST /api/v1/login", { body: { key } });
  await call("DELETE /api/v1/login");
  for (const path of ["link", "oidc", "oidc/callback"]) await call(`GET /sign-in/${path}`, { status: 303 });
  await call("GET /api/v1/keys", { headers: { authorization: `Bearer ${key}` }, status: 403 });
  await call("DELETE /api/v1/keys/{id}", { id });
}

test("every operation answers as the OpenAPI document says", async ({ demo: server }) => {
  test.setTimeout(600_000);
  const checked = await checkedClient(server);
  const { call } = checked;
  const [agentId, receiver, github] = [
    "orders",
    await startReceiver(),
    await startGithub({ files: { "a.md": "a" } }),
  ];

  await call("PUT /api/v1/redaction", { body: {} });
  await call("GET /api/v1/redaction");
  await call("POST /api/v1/redaction/test", { body: { text: "Hello", rules: { presets: ["emails"] } } });
  await call("PUT /api/v1/prices", {
    body: { prices: [{ model: "small", inputUsdPerMillion: 1, outputUsdPerMillion: 2 }] },
  });
  const { id } = await call("POST /api/v1/destinations", {
    body: { kind: "webhook", name: "hook", url: receiver.url },
  });
  await call("POST /api/v1/destinations/{id}/test", { id });
  await call("POST /api/v1/destinations/{id}/enable", { id });
  await manageAccess(checked);
  await sendRuns(checked, agentId);
  await manageJudge(checked, agentId);
  await serveConfig(checked, server.api, agentId);
  const patchId = await decidePatches(checked, agentId);
  const incidentId = await handleIncident(checked, agentId);

  await call("PUT /api/v1/integrations/model", {
    body: { provider: "openai-compatible", model: "small", baseUrl: receiver.url },
  });
  await call("PUT /api/v1/integrations/github", { body: { baseUrl: github.url, token: github.token } });
  await call("PATCH /api/v1/agents/{id}/settings", {
    id: agentId,
    body: { model: { editablePaths: ["/prompt"] }, repository: { name: github.repository } },
  });
  await call("POST /api/v1/integrations/model/test");
  expect(await call("POST /api/v1/integrations/github/test")).toEqual({ error: null });
  await call("POST /api/v1/agents/{id}/suggestions", {
    id: agentId,
    body: { subject: `incident:${incidentId}` },
  });
  const [problem] = (await server.api.get("/agents/support-bot/problems")).items;
  await call("POST /api/v1/agents/{id}/cases", { id: "support-bot", body: { problemKey: problem.key } });
  const { jobId } = await call("POST /api/v1/patches/{id}/review", { id: patchId });
  await call("GET /api/v1/jobs/{id}", { id: jobId });
  await call("POST /api/v1/patches/{id}/issue", { id: patchId });

  await readEverything(checked);
  await call("DELETE /api/v1/integrations/model");
  await call("DELETE /api/v1/integrations/github");
  await call("DELETE /api/v1/destinations/{id}", { id });
  const [trace] = (await server.api.get(`/traces?agentId=${agentId}`)).items;
  await call("DELETE /api/v1/traces/{id}", { id: trace.id });
  await call("POST /api/v1/erasures", { body: { userId: "nobody" } });
  await call("DELETE /api/v1/agents/{id}", { id: agentId });
  receiver.close();
  github.close();
  expect(checked.untried()).toEqual([]);
});

test("every refusal is as the OpenAPI document says", async ({ server }) => {
  const { call, document, operations } = await checkedClient(server);
  for (const operation of operations) {
    const [method, path] = operation.split(" ");
    const { security, requestBody } = document.paths[path][method.toLowerCase()];
    if (security.length > 0)
      await call(operation, { id: "none", headers: { authorization: "" }, status: 401 });
    if (requestBody?.content["application/json"])
      await call(operation, { id: "none", body: "{", status: 400 });
    if (method === "GET" && path.includes("{id}")) await call(operation, { id: "none", status: 404 });
  }
  await call("POST /v1/traces", {
    body: "not protobuf",
    headers: { "content-type": "application/x-protobuf" },
    status: 400,
  });
});
