import { expect, onTestFinished, test, vi } from "vitest";
import { inTurn, standIn, until } from "../test/stand-in.js";

async function setUp(options) {
  const server = await standIn();
  const ratchet = server.client(options);
  const agent = ratchet.agent("support");
  await agent.ready();
  const echo = agent.wrap((run, value) => value);
  const runMany = (count) => Promise.all(Array.from({ length: count }, (_, index) => echo(index)));
  const posts = () => server.requests.filter(({ route }) => route === "POST traces");
  return { server, ratchet, echo, runMany, posts };
}

test("traces leave by themselves, in order, in batches of at most 1,000", async () => {
  const { server, ratchet, runMany, posts } = await setUp();
  const inputs = await runMany(2500);
  await until(() => expect(ratchet.stats).toEqual({ sent: 2500, dropped: 0, buffered: 0 }));
  expect(posts().map(({ body }) => body.traces.length)).toEqual([1000, 1000, 500]);
  expect(server.traces.map(({ input }) => input)).toEqual(inputs);
  expect(posts()[0].headers.authorization).toBe("Bearer test-key");
});

test("temporary errors are retried with the same id, and not before Retry-After", async () => {
  const { server, ratchet, echo, posts } = await setUp();
  server.fault = inTurn(
    "POST traces",
    { status: 429, headers: { "retry-after": "1" } },
    { status: 503 },
    "reset",
  );
  await echo();
  await ratchet.flush();
  expect(posts().map(({ body }) => body.traces[0].id)).toEqual(Array(4).fill(server.traces[0].id));
  expect(posts()[1].at - posts()[0].at).toBeGreaterThan(950);
});

test("413 splits a batch, and a trace that is too large alone goes without its content", async () => {
  const { server, ratchet, runMany } = await setUp();
  server.fault = ({ body }) => body?.traces?.some(({ input }) => input === 3) && { status: 413 };
  await runMany(8);
  await ratchet.flush();
  expect(server.traces.map(({ input }) => input)).toEqual([0, 1, 2, undefined, 4, 5, 6, 7]);
  expect(ratchet.stats).toEqual({ sent: 8, dropped: 0, buffered: 0 });
});

test("a trace without content keeps its error and steps, and is dropped if that is still too large", async () => {
  const { server, ratchet } = await setUp();
  server.fault = ({ route }) => route === "POST traces" && { status: 413 };
  await ratchet.agent("large").wrapSafe(async (run) => {
    await run.step({ kind: "llm", name: "turn", input: "long" }, (call) => (call.usage = { inputTokens: 9 }));
    throw new Error("too many turns");
  })();
  await ratchet.flush();
  const [, { traces }] = server.bodies("POST traces");
  expect(traces).toMatchObject([
    {
      error: "Error: too many turns",
      context: { ratchet: { contentDropped: true } },
      steps: [{ usage: { inputTokens: 9 } }],
    },
  ]);
  expect(traces[0].steps[0]).not.toHaveProperty("input");
  expect(ratchet.stats).toEqual({ sent: 0, dropped: 1, buffered: 0 });
});

test.each([
  [{ body: { accepted: 1, rejected: [{ index: 0, message: "bad task" }] } }, 1, /^dropped: .*bad task/],
  [{ status: 400, body: { error: { message: "bad id" } } }, 2, /^dropped: .*bad id/],
  [{ status: 401 }, 2, /^access: .*unknown or revoked/],
  [{ status: 403 }, 2, /^access: .*agent role/],
  [{ body: "a web page" }, 2, /^dropped: .*does not answer as Ratchet/],
])("%j drops aloud", async (reply, dropped, warning) => {
  const { server, ratchet, runMany } = await setUp();
  server.fault = inTurn("POST traces", reply);
  await runMany(2);
  await ratchet.flush();
  expect(ratchet.stats).toEqual({ sent: 2 - dropped, dropped, buffered: 0 });
  expect(server.warnings[0]).toMatch(warning);
});

test("a full buffer gives up its oldest traces", async () => {
  const { server, ratchet, runMany } = await setUp({ maxBufferedTraces: 3 });
  await runMany(10);
  await ratchet.flush();
  expect(server.traces.map(({ input }) => input)).toEqual([7, 8, 9]);
  expect(ratchet.stats.dropped).toBe(7);
});

test("the buffer is bounded in bytes too", async () => {
  const { ratchet, echo } = await setUp({ maxBufferedBytes: 5000 });
  for (const length of [1000, 1000, 1000, 9000]) await echo("x".repeat(length));
  expect(ratchet.stats).toEqual({ sent: 0, dropped: 2, buffered: 2 });
});

test("close gives up on a hanging server, and runs go on after it", async () => {
  const { server, ratchet, echo } = await setUp();
  server.fault = () => "hang";
  await echo();
  await ratchet.close(50);
  expect(await echo("still")).toBe("still");
  expect(ratchet.stats).toEqual({ sent: 0, dropped: 2, buffered: 0 });
});

test.each([undefined, () => JSON.parse("{")])(
  "without a working onError, drops are printed sparingly and end with the total",
  async (onError) => {
    const printed = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    const { ratchet, runMany } = await setUp({ maxBufferedTraces: 1, onError });
    await runMany(50);
    await ratchet.close();
    expect(printed.mock.calls).toEqual([
      ["ratchet: Dropped 1 trace, 1 in all: the buffer is full."],
      ["ratchet: Dropped 1 trace, 49 in all: the buffer is full."],
    ]);
  },
);
