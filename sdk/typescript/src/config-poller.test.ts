import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { inTurn, standIn, until } from "../test/stand-in.js";

const local = { config: { n: 0 } };
const probe = (agent) => agent.wrap((run) => [run.version, run.config], { sessionId: (session) => session });

test("the first run gets the server's config", async () => {
  const server = await standIn({ n: 1 });
  expect(await probe(server.client().agent("team/a b", local))()).toEqual([1, { n: 1 }]);
  expect(server.requests[0].path).toBe("/api/v1/agents/team%2Fa%20b/config");
  expect(server.count("PUT config")).toBe(0);
});

test("the local config is registered, unless another process was first", async () => {
  const empty = await standIn();
  expect(await probe(empty.client().agent("a", local))()).toEqual([1, { n: 0 }]);
  const raced = await standIn({ n: 1 });
  raced.fault = inTurn("GET config", { status: 404 });
  expect(await probe(raced.client().agent("a", local))()).toEqual([1, { n: 1 }]);
  expect(raced.warnings).toEqual([]);
});

test.each(["hang", "reset"])(
  "when the server's answer is a %s, runs are local and name no version",
  async (fault) => {
    const server = await standIn({ n: 1 });
    server.fault = ({ route }) => route === "GET config" && fault;
    const ratchet = server.client({ startupWaitMs: 50 });
    expect(await probe(ratchet.agent("a", local))()).toEqual([null, { n: 0 }]);
    await ratchet.flush();
    expect(server.traces[0]).not.toHaveProperty("configVersion");
  },
);

test("an agent with no config registers none, and picks up one that appears", async () => {
  const server = await standIn();
  const run = probe(server.client().agent("a"));
  expect(await run()).toEqual([null, {}]);
  server.deployment = { stable: { version: 1, config: { n: 1 } }, candidate: null };
  await until(async () => expect(await run()).toEqual([1, { n: 1 }]));
  expect(server.count("PUT config")).toBe(0);
});

test("a rollout and its rollback are followed, and each is reported once", async () => {
  const server = await standIn({ n: 1 });
  server.fault = inTurn("POST reports", { status: 503 });
  const run = probe(server.client().agent("a", local));
  await until(() => expect(server.reports).toHaveLength(1));
  server.rollOut({ n: 2 }, 0.5);
  await until(() => expect(server.reports).toHaveLength(2));
  const versions = async (session) =>
    new Set(await Promise.all(Array.from({ length: 60 }, async () => (await run(session))[0])));
  expect(await versions()).toEqual(new Set([1, 2]));
  expect((await versions("one session")).size).toBe(1);

  server.deployment.candidate = null;
  await until(() => expect(server.reports).toHaveLength(3));
  expect(await versions()).toEqual(new Set([1]));
  expect(server.reports).toEqual(
    [null, 2, null].map((candidateVersion) => ({ version: 1, candidateVersion })),
  );
});

test.each([{ status: 503 }, { status: 404 }, { status: 401 }, { body: { stable: "nonsense" } }])(
  "the last known config outlasts %j, with one warning",
  async (reply) => {
    const server = await standIn({ n: 1 });
    const ratchet = server.client();
    const run = probe(ratchet.agent("a", local));
    await until(() => expect(server.reports).toHaveLength(1));
    await ratchet.flush();
    server.fault = () => reply;
    const polls = server.count("GET config");
    await until(() => expect(server.count("GET config")).toBeGreaterThan(polls + 2));
    expect(await run()).toEqual([1, { n: 1 }]);
    expect(server.warnings).toHaveLength(1);
  },
);

test("the default cache is private, is for one key, and goes when the server has no config", async () => {
  const server = await standIn({ n: 1 });
  const start = async (options) => {
    const ratchet = server.client(options);
    return probe(ratchet.agent("a", local))().finally(() => ratchet.close());
  };
  const answerWith = (reply) => (server.fault = ({ route }) => route.endsWith("config") && reply);
  await start();
  const directory = join(process.env.XDG_CACHE_HOME, "agent-ratchet");
  const modes = [directory, join(directory, readdirSync(directory)[0])].map(
    (path) => statSync(path).mode & 0o777,
  );
  expect(modes).toEqual([0o700, 0o600]);

  answerWith({ status: 503 });
  expect(await start()).toEqual([1, { n: 1 }]);
  expect(server.warnings.join()).not.toContain("no cached config");
  expect(await start({ key: "another" })).toEqual([null, { n: 0 }]);
  expect(server.warnings.join()).toContain("no cached config");
  expect(await start({ cacheDir: false })).toEqual([null, { n: 0 }]);

  answerWith({ status: 404 });
  expect(await start()).toEqual([1, { n: 1 }]);
  answerWith({ status: 404, body: { error: { code: "not_found" } } });
  expect(await start()).toEqual([null, { n: 0 }]);
});

test("cacheDir carries the config across a restart, and a damaged cache is passed over", async () => {
  const cacheDir = mkdtempSync(join(tmpdir(), "ratchet-sdk-"));
  onTestFinished(() => rmSync(cacheDir, { recursive: true }));
  const server = await standIn({ n: 1 });
  const first = server.client({ cacheDir });
  await first.agent("../a", local).ready();
  await first.close();

  server.fault = ({ route }) => route === "GET config" && { status: 503 };
  const second = server.client({ cacheDir });
  expect(await probe(second.agent("../a", local))()).toEqual([1, { n: 1 }]);
  await second.close();
  expect(server.reports).toHaveLength(1);

  writeFileSync(join(cacheDir, readdirSync(cacheDir)[0]), "{");
  expect(await probe(server.client({ cacheDir }).agent("../a", local))()).toEqual([null, { n: 0 }]);
});

test("a local key that the server's config lacks is pointed out", async () => {
  const server = await standIn({ n: 1 });
  await server
    .client()
    .agent("a", { config: { n: 0, retryLimit: 2 } })
    .ready();
  expect(server.warnings).toEqual([expect.stringContaining("retryLimit")]);
});

test("an id names one agent, and mistakes in setting it up throw at once", async () => {
  const ratchet = (await standIn()).client();
  expect(ratchet.agent("a")).toBe(ratchet.agent("a"));
  expect(() => ratchet.agent("")).toThrow("1 to 200 characters");
  expect(() => ratchet.agent("b", { config: [] })).toThrow("JSON object");
});

const waits = (server) => server.requests.flatMap(({ headers }) => Number(headers.prefer?.slice(5)) || []);

test("one poll waits until the config changes, and closing ends the next", async () => {
  const server = Object.assign(await standIn({ n: 1 }), { holdsPolls: true });
  const ratchet = server.client();
  const run = probe(ratchet.agent("a", local));
  await until(() => expect(server.held).toBe(1));
  await sleep(100);
  expect(server.count("GET config")).toBe(2);

  server.rollOut({ n: 2 }, 1);
  await until(async () => expect(await run()).toEqual([2, { n: 2 }]));
  await until(() => expect(waits(server)).toHaveLength(2));
  await ratchet.close();
  await until(() => expect(server.held).toBe(0));
  expect(server.warnings).toEqual([]);
});

test("a server that ignores the wait is polled no more often than the interval", async () => {
  const server = await standIn({ n: 1 });
  server.client({ pollIntervalMs: 50 }).agent("a", local);
  await until(() => expect(waits(server).length).toBeGreaterThan(3));
  const times = server.requests.filter(({ route }) => route === "GET config").map(({ at }) => at);
  expect(Math.min(...times.slice(1).map((at, index) => at - times[index]))).toBeGreaterThan(45);
});

test.each(["reset", { status: 504 }])(
  "waits that a proxy cuts (%j) get shorter, then stop, unsaid",
  async (cut) => {
    const server = await standIn({ n: 1 });
    server.fault = ({ headers }) => headers.prefer && cut;
    const run = probe(server.client().agent("a", local));
    await until(() => expect(waits(server).at(-1)).toBe(1));
    server.rollOut({ n: 2 }, 1);
    await until(async () => expect(await run()).toEqual([2, { n: 2 }]));
    const [asked, polls] = [waits(server), server.count("GET config")];
    await until(() => expect(server.count("GET config")).toBeGreaterThan(polls + 2));
    expect(waits(server)).toEqual(asked);
    expect(server.warnings).toEqual([]);
  },
);

test("a wait that ran its course is followed by the next without a pause", async () => {
  const server = await standIn({ n: 1 });
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + waits(server).length * 30_000);
  onTestFinished(() => clock.mockRestore());
  server.fault = () => waits(server).length > 30 && "hang";
  server.client({ pollIntervalMs: 400 }).agent("a", local);
  await until(() => expect(waits(server)).toHaveLength(31));
});

test("an outage does not shorten the wait", async () => {
  const server = await standIn({ n: 1 });
  server.fault = inTurn("GET config", undefined, { status: 503 }, { status: 503 });
  server.client().agent("a", local);
  await until(() => expect(waits(server).length).toBeGreaterThan(1));
  expect(waits(server)[1]).toBeGreaterThan(20);
  expect(server.warnings).toEqual([expect.stringMatching(/^unreachable/)]);
});
