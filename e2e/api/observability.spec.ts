import { startReceiver } from "../../test/receiver";
import { expect, test } from "../support/fixtures";
import { scrape } from "../support/scrape";
import { ADMIN_KEY, client } from "../support/server";

/** The last piece of the output may be half a line. */
const logOf = (server) =>
  server
    .output()
    .split("\n")
    .slice(0, -1)
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line));

test("requests are counted by route, whatever ids they name", async ({ launch }) => {
  const { api } = await launch();
  for (const id of ["agents", "v1", "two%20words"]) await api.call("GET", `/agents/${id}/hexagram`);
  await api.call("POST", "/ofrep/v1/evaluate/flags/some-agent", {});
  await api.get("/incidents/streaks");
  await api.call("GET", "/no-such-route");

  const samples = await scrape(api);
  const counts = Object.entries(samples).filter(([name]) => name.startsWith("ratchet_http_requests_total"));
  expect(Object.fromEntries(counts)).toEqual({
    'ratchet_http_requests_total{method="GET",route="/api/v1/agents/{id}/hexagram",status="404"}': 3,
    'ratchet_http_requests_total{method="POST",route="/ofrep/v1/evaluate/flags/{id}",status="404"}': 1,
    'ratchet_http_requests_total{method="GET",route="/api/v1/incidents/streaks",status="200"}': 1,
  });
  expect(
    samples['ratchet_http_request_duration_seconds_count{method="GET",route="/api/v1/agents/{id}/hexagram"}'],
  ).toBe(3);
  expect(samples.process_resident_memory_bytes).toBeGreaterThan(0);
  expect((await api.call("GET", "/metrics")).headers.get("content-type")).toContain("version=0.0.4");
});

test("gauges follow the database", async ({ launch }) => {
  const { api } = await launch();
  expect(await scrape(api)).toMatchObject({
    ratchet_agents: 0,
    ratchet_traces_stored: 0,
    ratchet_outbox_pending: 0,
  });

  const agentId = "orders";
  await api.put(`/agents/${agentId}/config`, { config: { retries: 0 } });
  await api.post(
    "/traces",
    [1, 2, 3].map((durationMs) => ({ agentId, success: true, durationMs })),
  );
  const propose = (retries) =>
    api.post("/patches", { agentId, title: "Retry", rationale: "It fails.", set: { retries } });
  const [first] = [await propose(1), await propose(2), await propose(3)];
  await api.post(`/patches/${first.id}/approve`);
  const receiver = await startReceiver(() => ({ status: 503 }));
  await api.post("/destinations", { kind: "webhook", name: "down", url: receiver.url });
  await api.post("/incidents", { agentId, title: "Wrong totals", summary: "Seen in the logs." });

  await expect
    .poll(() => scrape(api))
    .toMatchObject({
      ratchet_agents: 1,
      ratchet_patches_waiting: 2,
      ratchet_rollouts_running: 1,
      ratchet_incidents_open: 1,
      ratchet_outbox_pending: 1,
      ratchet_traces_stored: 3,
      ratchet_diagnosis_backlog: 0,
      ratchet_background_items_set_aside: 0,
      ratchet_background_tasks_stuck: 0,
    });
  receiver.close();
});

test("the debug log has a line for each request, and nothing that the client wrote", async ({ launch }) => {
  const server = await launch({ env: { RATCHET_LOG_LEVEL: "debug" } });
  await server.api.post("/traces", {
    id: "private-id",
    agentId: "a",
    success: true,
    durationMs: 1,
    task: "private",
  });
  await server.api.call("GET", "/traces/private-id?q=private", undefined, { cookie: "private=1" });

  const line = {
    level: "debug",
    time: expect.any(String),
    durationMs: expect.any(Number),
    msg: "Answered a request",
  };
  await expect
    .poll(() => logOf(server).filter(({ route }) => route))
    .toEqual([
      { ...line, method: "POST", route: "/api/v1/traces", status: 200 },
      { ...line, method: "GET", route: "/api/v1/traces/{id}", status: 200 },
    ]);
  expect(server.output()).not.toContain("private");
  expect(server.output()).not.toContain(ADMIN_KEY);
});

test("by default only refusals of 429 and up are logged", async ({ launch }) => {
  const server = await launch();
  const signIn = async () => (await client(server.url, null).call("POST", "/login", { key: "wrong" })).status;
  await expect.poll(signIn, { intervals: [0] }).toBe(429);
  await expect
    .poll(() => logOf(server).filter(({ route }) => route))
    .toMatchObject([{ level: "warn", route: "/api/v1/login", status: 429 }]);
});
