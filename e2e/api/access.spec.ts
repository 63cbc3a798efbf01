import { expect, test } from "../support/fixtures";
import { pathsOf } from "../support/paths";
import { client } from "../support/server";

const ANYONE = ["nobody", "agent", "eval", "viewer", "operator"];
const READERS = ["viewer", "operator"];
const REVIEWERS = ["eval", ...READERS];
const EVALUATORS = ["eval", "operator"];
const SENDERS = ["agent", "operator"];
const OPERATORS = ["operator"];

const ALLOWED = {
  "GET /api/v1/health": ANYONE,
  "GET /api/v1/openapi.json": ANYONE,
  "POST /api/v1/login": ANYONE,
  "DELETE /api/v1/login": ANYONE,
  "GET /sign-in/link": ANYONE,
  "GET /sign-in/oidc": ANYONE,
  "GET /sign-in/oidc/callback": ANYONE,
  "GET /api/v1/keys": OPERATORS,
  "POST /api/v1/keys": OPERATORS,
  "DELETE /api/v1/keys/{id}": OPERATORS,
  "GET /api/v1/traces": READERS,
  "POST /api/v1/traces": SENDERS,
  "GET /api/v1/traces/{id}": READERS,
  "DELETE /api/v1/traces/{id}": OPERATORS,
  "DELETE /api/v1/agents/{id}": OPERATORS,
  "POST /api/v1/erasures": OPERATORS,
  "GET /api/v1/sessions": READERS,
  "GET /api/v1/sessions/{id}": READERS,
  "GET /api/v1/agents/{id}/labels": READERS,
  "POST /api/v1/agents/{id}/labels": OPERATORS,
  "GET /api/v1/patches/{id}/labels": READERS,
  "POST /api/v1/patches/{id}/labels": OPERATORS,
  "GET /api/v1/agents": READERS,
  "GET /api/v1/agents/{id}": READERS,
  "PATCH /api/v1/agents/{id}/settings": OPERATORS,
  "GET /api/v1/agents/{id}/metrics": READERS,
  "GET /api/v1/agents/{id}/hexagram": READERS,
  "GET /api/v1/agents/{id}/config": ["agent", ...REVIEWERS],
  "PUT /api/v1/agents/{id}/config": SENDERS,
  "GET /api/v1/agents/{id}/versions": READERS,
  "POST /api/v1/agents/{id}/rollback": OPERATORS,
  "POST /api/v1/agents/{id}/reports": SENDERS,
  "POST /api/v1/agents/{id}/run-starts": SENDERS,
  "GET /api/v1/agents/{id}/trigger": SENDERS,
  "GET /api/v1/patches": REVIEWERS,
  "POST /api/v1/patches": ["eval", ...SENDERS],
  "GET /api/v1/patches/{id}": REVIEWERS,
  "POST /api/v1/patches/{id}/approve": OPERATORS,
  "POST /api/v1/patches/{id}/reject": OPERATORS,
  "POST /api/v1/patches/{id}/keep": OPERATORS,
  "GET /api/v1/incidents": READERS,
  "GET /api/v1/incidents/{id}": READERS,
  "POST /api/v1/incidents/{id}/close": OPERATORS,
  "GET /api/v1/destinations": OPERATORS,
  "POST /api/v1/destinations": OPERATORS,
  "DELETE /api/v1/destinations/{id}": OPERATORS,
  "POST /api/v1/destinations/{id}/test": OPERATORS,
  "POST /api/v1/destinations/{id}/enable": OPERATORS,
  "PUT /api/v1/traces/{id}/outcome": SENDERS,
  "POST /api/v1/import": SENDERS,
  "GET /api/v1/export": READERS,
  "GET /api/v1/prices": READERS,
  "PUT /api/v1/prices": OPERATORS,
  "GET /api/v1/redaction": OPERATORS,
  "PUT /api/v1/redaction": OPERATORS,
  "POST /api/v1/redaction/test": OPERATORS,
  "POST /v1/traces": SENDERS,
  "POST /v1/logs": SENDERS,
  "POST /v1/metrics": SENDERS,
  "GET /api/v1/scores": READERS,
  "POST /api/v1/scores": SENDERS,
  "POST /ofrep/v1/evaluate/flags": ["agent", ...REVIEWERS],
  "POST /ofrep/v1/evaluate/flags/{id}": ["agent", ...REVIEWERS],
  "GET /api/v1/agents/{id}/problems": READERS,
  "GET /api/v1/agents/{id}/latency": READERS,
  "GET /api/v1/agents/{id}/tools": READERS,
  "PUT /api/v1/agents/{id}/tools": SENDERS,
  "GET /api/v1/feedback": READERS,
  "POST /api/v1/feedback": SENDERS,
  "POST /api/v1/incidents": OPERATORS,
  "POST /api/v1/incidents/{id}/defer": OPERATORS,
  "GET /api/v1/incidents/streaks": READERS,
  "GET /api/v1/patches/{id}/configs": REVIEWERS,
  "POST /api/v1/patches/{id}/gate": EVALUATORS,
  "GET /api/v1/suites": REVIEWERS,
  "GET /api/v1/suites/{id}": REVIEWERS,
  "PUT /api/v1/suites/{id}": EVALUATORS,
  "POST /api/v1/suites/{id}/cases": OPERATORS,
  "DELETE /api/v1/suites/{id}/cases": OPERATORS,
  "GET /api/v1/evals": REVIEWERS,
  "POST /api/v1/evals": EVALUATORS,
  "GET /api/v1/agents/{id}/health": ["agent", ...READERS],
  "GET /api/v1/agents/{id}/changelog": READERS,
  "POST /api/v1/agents/{id}/cases": OPERATORS,
  "POST /api/v1/agents/{id}/suggestions": OPERATORS,
  "GET /api/v1/patches/{id}/status": ["agent", ...REVIEWERS],
  "POST /api/v1/patches/{id}/narrow": OPERATORS,
  "POST /api/v1/patches/{id}/review": OPERATORS,
  "POST /api/v1/patches/{id}/issue": OPERATORS,
  "GET /api/v1/agents/{id}/judges": REVIEWERS,
  "POST /api/v1/agents/{id}/judges": OPERATORS,
  "POST /api/v1/agents/{id}/judges/try": OPERATORS,
  "GET /api/v1/judges/{id}": REVIEWERS,
  "PATCH /api/v1/judges/{id}": OPERATORS,
  "DELETE /api/v1/judges/{id}": OPERATORS,
  "GET /api/v1/judges/{id}/agreement": READERS,
  "GET /api/v1/jobs/{id}": READERS,
  "PUT /api/v1/integrations/model": OPERATORS,
  "DELETE /api/v1/integrations/model": OPERATORS,
  "PUT /api/v1/integrations/github": OPERATORS,
  "DELETE /api/v1/integrations/github": OPERATORS,
  "POST /api/v1/integrations/model/test": OPERATORS,
  "POST /api/v1/integrations/github/test": OPERATORS,
  "GET /metrics": READERS,
  "GET /api/v1/events": READERS,
  "GET /api/v1/events/export": READERS,
};

test("the table and the OpenAPI document cover every route", async ({ api }) => {
  const { paths } = await api.get("/openapi.json");
  expect(Object.keys(paths).sort()).toEqual(pathsOf("route.ts").sort());
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(operations.sort()).toEqual(Object.keys(ALLOWED).sort());
});

test("each route admits exactly its roles", async ({ api, server }) => {
  for (const role of ANYONE) {
    const key = role === "nobody" ? null : (await api.post("/keys", { name: role, role })).key;
    for (const [operation, roles] of Object.entries(ALLOWED)) {
      const [method, path] = operation.split(" ");
      const { status } = await fetch(server.url + path.replace("{id}", "none"), {
        method,
        headers: key ? { authorization: `Bearer ${key}` } : {},
        redirect: "manual",
      });
      const expected = roles.includes(role) ? [200, 303, 400, 404, 409, 415] : [key ? 403 : 401];
      expect(expected, `${operation} as ${role}`).toContain(status);
    }
  }
});

test("no page shows data without a login, also when fetched apart from its layout", async ({
  server,
  agent,
  api,
  agentKey,
}) => {
  await agent.register({ prompt: "a private prompt" });
  await api.post("/traces", agent.trace({ id: agent.id, task: "a private task" }));
  for (const path of pathsOf("page.tsx").filter((page) => page !== "/sign-in")) {
    for (const headers of [{}, { authorization: `Bearer ${agentKey}` }, { rsc: "1" }]) {
      const text = await (await fetch(server.url + path.replace("{id}", agent.id), { headers })).text();
      expect(text, path).toMatch(/sign-in/);
      expect(text, path).not.toContain("a private");
    }
  }
});

test("the cookie is HttpOnly and SameSite, writes only from this origin, and dies with its key", async ({
  api,
  server,
}) => {
  const { id, key } = await api.post("/keys", { name: "second operator", role: "operator" });
  const browser = client(server.url, null);
  const setCookie = (await browser.call("POST", "/login", { key })).headers.get("set-cookie");
  expect(setCookie).toMatch(/HttpOnly; SameSite=Lax/);
  expect(setCookie).not.toContain(key);

  const cookie = setCookie.split(";")[0];
  const write = async (headers) =>
    (await browser.call("POST", "/keys", { name: "k", role: "viewer" }, { cookie, ...headers })).status;
  expect(await write({ origin: server.url })).toBe(200);
  expect(await write({ origin: "http://127.0.0.1:1" })).toBe(403);
  expect(await write({ origin: "null" })).toBe(403);
  expect(await write({ "sec-fetch-site": "same-site" })).toBe(403);

  await api.delete(`/keys/${id}`);
  expect(await write({ origin: server.url })).toBe(401);
  expect((await client(server.url, key).call("GET", "/agents")).status).toBe(401);
});

test("the sign-in link leads nowhere but to this site", async ({ server }) => {
  for (const [next, expected] of [
    ["/patches?status=kept", "/patches?status=kept"],
    ["//elsewhere.invalid", "/"],
    ["/\\elsewhere.invalid", "/"],
  ]) {
    const response = await fetch(`${server.link}&${new URLSearchParams({ next })}`, { redirect: "manual" });
    expect(response.headers.get("location")).toBe(expected);
  }
});
