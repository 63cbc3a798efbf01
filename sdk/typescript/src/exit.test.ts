import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { inTurn, standIn, until } from "../test/stand-in.js";

function runAgent(url, ending, onSpawn) {
  const script = `
    import { Ratchet } from ${JSON.stringify(new URL("./index.ts", import.meta.url).href)};
    const strategy = { name: "none", propose: () => null };
    const ratchet = new Ratchet();
    const agent = ratchet.agent("a", { config: { n: 0 }, strategy });
    const echo = agent.wrap((run, text) => text);
    console.log(await echo("hi"));
    ${ending}`;
  const args = ["--import", "tsx", "--input-type=module", "--eval", script];
  const env = { RATCHET_URL: url, RATCHET_KEY: "test-key", XDG_CACHE_HOME: process.env.XDG_CACHE_HOME };
  return new Promise((resolve) => {
    // Shorter than a trace request's timeout, so that a process held by its request fails the test.
    const options = { env, cwd: import.meta.dirname, timeout: 14_000, killSignal: "SIGKILL" };
    const child = execFile(process.execPath, args, options, (error, stdout, stderr) =>
      resolve({ exit: error ? (error.signal ?? error.code) : 0, stdout, stderr }),
    );
    onSpawn?.(child);
  });
}

const terminate = `setInterval(() => {}, 1000); process.kill(process.pid, "SIGTERM");`;

test.each([
  ["a natural end", "", 0],
  ["process.exit()", "process.exit(3)", 3],
  ["an uncaught exception", `setImmediate(() => { throw new Error("crash") })`, 1],
  ["a signal that the host handles", `process.once("SIGTERM", () => process.exit(143)); ${terminate}`, 143],
])("traces are sent on %s", async (_, ending, exit) => {
  const server = await standIn();
  server.fault = inTurn("POST traces", { status: 503 });
  expect(await runAgent(server.url, ending)).toMatchObject({ exit, stdout: "hi\n" });
  expect(server.traces[0]).toMatchObject({ output: "hi" });
  expect(server.requests[0].headers.authorization).toBe("Bearer test-key");
});

test("an unhandled signal still ends a process that is stuck in a loop", async () => {
  const server = await standIn();
  expect((await runAgent(server.url, `${terminate} for (;;);`)).exit).toBe("SIGTERM");
});

test("a server that never reads does not hold the process, and the loss is said", async () => {
  const sockets = [];
  const deaf = createServer({ pauseOnConnect: true }, (socket) => sockets.push(socket));
  await once(deaf.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    deaf.close();
  });
  const ending = `
    for (let index = 0; index < 20; index++) await echo("x".repeat(200_000));
    setTimeout(() => {}, 300);`;
  expect(await runAgent(`http://127.0.0.1:${deaf.address().port}`, ending)).toMatchObject({
    exit: 0,
    stderr: expect.stringContaining("Dropped 21 traces"),
  });
});

test("a malformed URL is a warning, and the agent works", async () => {
  expect(await runAgent("not a url", "")).toMatchObject({
    exit: 0,
    stdout: "hi\n",
    stderr: expect.stringContaining("Invalid URL"),
  });
});

async function serverInRollout() {
  const server = await standIn({ n: 0 });
  server.rollOut({ n: 1 }, 1);
  return server;
}

const startRun = (body) => `await agent.ready(); const running = agent.wrap(${body}, { task: "stuck" })();`;

test("a run is told before its process is killed", async () => {
  const server = await serverInRollout();
  let child;
  const hang = startRun("() => new Promise(() => setInterval(() => {}, 1000))");
  const ended = runAgent(server.url, hang, (spawned) => (child = spawned));
  await until(() => expect(server.starts).toMatchObject([{ task: "stuck", configVersion: 2 }]));
  child.kill("SIGKILL");
  expect((await ended).exit).toBe("SIGKILL");
  expect(server.traces.map(({ id }) => id)).not.toContain(server.starts[0].id);
});

test.each([
  ["hangs with nothing to keep the process alive", "", 0],
  ["crashes the process", `setImmediate(() => { throw new Error("crash") })`, 1],
])("a run that %s is told at exit", async (_, work, exit) => {
  const server = await serverInRollout();
  const hang = startRun(`() => new Promise(() => { ${work} })`);
  expect((await runAgent(server.url, hang)).exit).toBe(exit);
  expect(server.starts).toMatchObject([{ task: "stuck" }]);
});

test("a told run that ends between close() and the exit sends its trace", async () => {
  const server = await serverInRollout();
  let child;
  const ending = startRun(`async () => {
    await new Promise((resolve) => process.stdin.once("data", resolve));
    await ratchet.close();
  }`);
  const ended = runAgent(
    server.url,
    `${ending} await running; process.exit();`,
    (spawned) => (child = spawned),
  );
  await until(() => expect(server.starts).toHaveLength(1));
  child.stdin.end("go");
  expect((await ended).exit).toBe(0);
  expect(server.traces.at(-1)).toMatchObject({ id: server.starts[0].id, success: true });
});
