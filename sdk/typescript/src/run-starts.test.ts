import { setImmediate as tick } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { gate, inTurn, standIn, until } from "../test/stand-in.js";
import { runAsEval } from "./index.js";

const ROUTE = "POST run-starts";
const never = new Promise(() => {});

async function setUp(clientOptions, agentOptions) {
  const server = await standIn({ n: 1 });
  server.rollOut({ n: 2 }, 0.5);
  const ratchet = server.client(clientOptions);
  const agent = ratchet.agent("a", agentOptions);
  await agent.ready();
  const start = (options, ending = never) => agent.wrap(() => ending, options)({ card: "4111" });
  const tasks = () => server.starts.map(({ task }) => task);
  const told = (...expected) => until(() => expect(tasks()).toEqual(expected));
  /** Another client's notices, one after the other, show that ticks have passed. */
  async function letTicksPass() {
    const other = await setUp();
    void other.start({ task: "1" });
    await other.told("1");
    void other.start({ task: "2" });
    await other.told("1", "2");
  }
  return { server, ratchet, start, told, letTicksPass };
}

test("open runs of both arms are told once, as their traces will name them", async () => {
  const { server, ratchet, start, letTicksPass } = await setUp();
  const { open, opened } = gate();
  const runs = Array.from({ length: 20 }, (_, index) => start({ task: "t", sessionId: `s${index}` }, opened));
  await until(() => expect(server.starts).toHaveLength(20));
  await letTicksPass();
  open();
  await Promise.all(runs);
  await ratchet.flush();
  expect(server.starts).toEqual(
    server.traces.map(({ id, configVersion, startedAt, sessionId, task }) => {
      return { id, configVersion, startedAt, sessionId, task, ageMs: expect.any(Number) };
    }),
  );
  expect(new Set(server.starts.map(({ configVersion }) => configVersion))).toEqual(new Set([1, 2]));
  expect(server.requests.find(({ route }) => route === ROUTE).path).toBe("/api/v1/agents/a/run-starts");
});

test("runs that ended, eval runs and runs from before the rollout are not told", async () => {
  const { server, start, told } = await setUp();
  server.deployment.candidate = null;
  await until(() => expect(server.reports.at(-1).candidateVersion).toBe(null));
  void start({ task: "before" });
  server.rollOut({ n: 2 }, 0.5);
  await until(() => expect(server.reports.at(-1).candidateVersion).toBe(2));
  await start({ task: "quick" }, "done");
  void runAsEval({ n: 3 }, () => start({ task: "eval" }));
  void start({ task: "open" });
  await told("open");
});

test("a tick does not tell a run that has only just started", async () => {
  const { server, start } = await setUp();
  while (server.starts.length === 0) {
    void start();
    await tick();
  }
  expect(Math.min(...server.starts.map(({ ageMs }) => ageMs))).toBeGreaterThanOrEqual(100);
});

test("an adapter's runs are told, unless they have no version", async () => {
  let config = { n: 1 };
  const write = (next) => void (config = next);
  const adapter = { get: () => config, apply: write, restore: write };
  const { start, told } = await setUp({}, { adapter });
  void start({ task: "open" });
  await told("open");

  const broken = await setUp({}, { adapter: { get: () => ({ n: 9 }), apply() {}, restore() {} } });
  void broken.start();
  await broken.letTicksPass();
  expect(broken.server.count(ROUTE)).toBe(0);
});

test("a task is cut between characters, and a run with a huge session id is left out", async () => {
  const { start, told } = await setUp();
  void start({ task: "huge", sessionId: "s".repeat(1001) });
  void start({ task: "x".repeat(300) });
  void start({ task: `x${"😀".repeat(300)}` });
  await told("x".repeat(200), `x${"😀".repeat(99)}`);
});

test("redact decides the task and session, and what it changes does not reach the trace twice", async () => {
  const redact = (trace) => {
    if (trace.task === "throws") throw new Error("no");
    trace.input.card += "*";
    return {
      ...trace,
      task: trace.context.secret ? undefined : trace.task,
      sessionId: `#${trace.sessionId}`,
    };
  };
  const { server, ratchet, start, told } = await setUp({ redact });
  const { open, opened } = gate();
  const running = start({ task: "private", sessionId: "ann", context: { secret: true } }, opened);
  void start({ task: "throws", sessionId: "bob" });
  await told(undefined, undefined);
  open();
  await running;
  await ratchet.flush();
  expect(server.starts.map(({ sessionId }) => sessionId)).toEqual(["#ann", undefined]);
  expect(server.traces).toMatchObject([{ sessionId: "#ann", input: { card: "4111*" } }]);
});

test("a temporary error is retried for the runs still open, with an age that ignores the wall clock", async () => {
  const { server, start, told } = await setUp();
  const { open, opened } = gate();
  onTestFinished(() => vi.restoreAllMocks());
  server.fault = ({ route }) => {
    if (route !== ROUTE || server.count(ROUTE) > 1) return undefined;
    open();
    vi.spyOn(Date, "now").mockReturnValue(0);
    return { status: 503 };
  };
  void start({ task: "ends" }, opened);
  void start({ task: "hangs" });
  await told("hangs");
  expect(server.starts[0].ageMs).toBeGreaterThan(server.bodies(ROUTE)[0].runs[0].ageMs + 100);
});

test("retries end with the rollout", async () => {
  const { server, start, told, letTicksPass } = await setUp();
  server.fault = ({ route }) => route === ROUTE && { status: 503 };
  void start({ task: "old" });
  server.deployment.candidate = null;
  await until(() => expect(server.reports.at(-1).candidateVersion).toBe(null));
  await letTicksPass();
  server.fault = () => undefined;
  server.rollOut({ n: 2 }, 0.5);
  await until(() => expect(server.reports.at(-1).candidateVersion).toBe(2));
  void start({ task: "new" });
  await told("new");
});

test("a refusal is warned of and not retried", async () => {
  const { server, start, told } = await setUp();
  server.fault = inTurn(ROUTE, { status: 400 });
  void start({ task: "refused" });
  await until(() => expect(server.warnings).toEqual([expect.stringContaining("run-starts was refused")]));
  void start({ task: "next" });
  await told("next");
});

test("a server without the route is left alone for a while, silently", async () => {
  const { server, start, told, letTicksPass } = await setUp();
  server.fault = inTurn(ROUTE, { status: 404 });
  void start({ task: "first" });
  await until(() => expect(server.count(ROUTE)).toBe(1));
  void start({ task: "second" });
  await letTicksPass();
  expect([server.count(ROUTE), server.warnings]).toEqual([1, []]);

  const now = performance.now.bind(performance);
  vi.spyOn(performance, "now").mockImplementation(() => now() + 600_000);
  onTestFinished(() => vi.restoreAllMocks());
  void start({ task: "later" });
  await told("later");
});

test("only one request is in flight", async () => {
  const { server, start, letTicksPass } = await setUp();
  server.fault = inTurn(ROUTE, "hang");
  void start();
  await until(() => expect(server.count(ROUTE)).toBe(1));
  void start();
  await letTicksPass();
  expect(server.count(ROUTE)).toBe(1);
});

test("hung runs go in batches, only so many wait, and those told make room", async () => {
  const { server, start } = await setUp();
  for (let index = 0; index < 10_500; index++) void start();
  await until(() => expect(server.starts.length).toBeGreaterThanOrEqual(10_000));
  void start({ task: "last" });
  await until(() => expect(server.starts.at(-1).task).toBe("last"));
  expect(server.starts).toHaveLength(10_001);
  expect(Math.max(...server.bodies(ROUTE).map(({ runs }) => runs.length))).toBe(1000);
});

test("after close() no run is told, and only a told run sends its trace, in one attempt", async () => {
  const { server, ratchet, start, told, letTicksPass } = await setUp();
  const [first, second] = [gate(), gate()];
  void start({ task: "sent" }, first.opened);
  void start({ task: "lost" }, second.opened);
  await told("sent", "lost");
  await ratchet.close();
  void start({ task: "late" }, first.opened);
  await letTicksPass();
  first.open();
  await until(() => expect(ratchet.stats).toEqual({ sent: 1, dropped: 1, buffered: 0 }));
  server.fault = inTurn("POST traces", { status: 503 });
  second.open();
  await until(() => expect(ratchet.stats).toEqual({ sent: 1, dropped: 2, buffered: 0 }));
  expect(server.traces).toMatchObject([{ task: "sent" }]);
  await told("sent", "lost");
});

test("close() waits for the trace of a told run that ends while it flushes", async () => {
  const { server, ratchet, start, told } = await setUp();
  const { open, opened } = gate();
  void start({ task: "told" }, opened);
  await told("told");
  await start({ task: "quick" }, "done");
  server.fault = ({ route }) => route === "POST traces" && open();
  await ratchet.close();
  expect(server.traces).toMatchObject([{ task: "quick" }, { task: "told" }]);
});
