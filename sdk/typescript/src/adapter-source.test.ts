import { setImmediate as tick, setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { gate, standIn, until } from "../test/stand-in.js";
import { sessionPoint } from "./assignment.js";

const sessions = Array.from({ length: 20 }, (_, index) => `s${index}`);
const versionOf = (session) => (sessionPoint("r1", session) < 0.5 ? 2 : 1);
const [onStable, onCandidate] = [1, 2].map((version) => sessions.find((id) => versionOf(id) === version));

async function setUp(options) {
  const server = await standIn();
  const disk = { config: { n: 1 }, calls: [], faults: {} };
  const write = (method) => async (config) => {
    disk.calls.push(`${method} ${config.n}`);
    await tick();
    if (disk.faults[method]) return disk.faults[method]();
    disk.config = config;
  };
  const adapter = { get: async () => disk.config, apply: write("apply"), restore: write("restore") };
  const ratchet = server.client();
  const agent = ratchet.agent("a", { adapter, switchWaitMs: 20_000, ...options });
  const run = agent.wrapSafe(
    async ({ version }, session, work) => {
      const before = disk.config.n;
      const inner = await work?.();
      return { version, saw: [before, disk.config.n], inner };
    },
    { sessionId: (session) => session },
  );
  const reported = (report) => until(() => expect(server.reports.at(-1)).toEqual(report));
  const rollOut = (share) => {
    server.rollOut({ n: 2 }, share);
    return reported({ version: 1, candidateVersion: 2 });
  };
  await reported({ version: 1, candidateVersion: null });
  return { server, ratchet, disk, run, reported, rollOut };
}

const fail = () => {
  throw new Error("read-only");
};

test("share 1, rollback and keep are installed with no run", async () => {
  const { server, disk, reported, rollOut } = await setUp();
  expect(server.deployment.stable.config).toEqual({ n: 1 });
  await rollOut(1);
  server.deployment.candidate = null;
  await reported({ version: 1, candidateVersion: null });
  await rollOut(0.5);
  server.deployment = { stable: { version: 2, config: { n: 2 } }, candidate: null };
  await reported({ version: 2, candidateVersion: null });
  expect(disk.calls).toEqual(["apply 2", "restore 1", "apply 2"]);
});

test("concurrent runs each get their version throughout, and share switches", async () => {
  const { disk, run, rollOut } = await setUp();
  await rollOut(0.5);
  const outcomes = await Promise.all(sessions.map((session) => run(session, () => sleep(5))));
  expect(outcomes.map(({ result }) => [result.version, ...result.saw])).toEqual(
    sessions.map((session) => Array(3).fill(versionOf(session))),
  );
  expect(disk.calls.length).toBeLessThanOrEqual(2);
});

test("a run that waits too long takes what is installed, and starts its clock then", async () => {
  const { run, rollOut, ratchet, server } = await setUp({ switchWaitMs: 200 });
  await rollOut(0.5);
  const { open, opened } = gate();
  const slow = run(onStable, () => opened);
  const asked = Date.now();
  expect(await run(onCandidate)).toMatchObject({ configVersion: 1, result: { saw: [1, 1] } });
  open();
  await slow;
  await ratchet.flush();
  expect(Date.parse(server.traces[0].startedAt) - asked).toBeGreaterThan(150);
});

test("a nested run inherits the installed version", async () => {
  const { run, rollOut } = await setUp({ switchWaitMs: 60_000 });
  await rollOut(0.5);
  const { result } = await run(onCandidate, () => run(onStable));
  expect(result.inner.configVersion).toBe(2);
});

test("a rollback does not wait for a run in flight, which then counts for no version", async () => {
  const { server, run, reported, rollOut } = await setUp();
  await rollOut(1);
  const outcome = await run(undefined, () => {
    server.deployment.candidate = null;
    return reported({ version: 1, candidateVersion: null });
  });
  expect(outcome).toMatchObject({ configVersion: null, result: { saw: [2, 1] } });
});

test.each([
  [fail, "restore() failed: Error: read-only"],
  [() => {}, "get() differs from the config given to restore()"],
])("a failed restore is reported on each try until it works (%#)", async (fault, error) => {
  const { server, disk, run, reported, rollOut } = await setUp();
  await rollOut(1);
  disk.faults.restore = fault;
  server.deployment.candidate = null;
  const failure = { version: 1, candidateVersion: null, error };
  await until(() => expect(server.reports.slice(2, 4)).toEqual([failure, failure]));
  expect((await run()).configVersion).toBe(2);
  disk.faults = {};
  await reported({ version: 1, candidateVersion: null });
  expect((await run()).configVersion).toBe(1);
});

test("a candidate that half installs is undone, and not tried again by each run", async () => {
  const { server, disk, run, reported, rollOut } = await setUp();
  await rollOut(0.5);
  disk.faults.apply = () => {
    disk.config = { n: "half" };
    fail();
  };
  for (let index = 0; index < 3; index++) {
    expect(await run(onCandidate)).toMatchObject({ configVersion: 1, result: { saw: [1, 1] } });
  }
  expect(disk.calls).toEqual(["apply 2", "restore 1"]);
  expect(server.warnings).toEqual([expect.stringMatching(/^adapter: .*read-only/)]);
  await reported({ version: 1, candidateVersion: null });
});

test("a run that starts while the adapter hangs names no version", async () => {
  const { disk, run, rollOut } = await setUp({ switchWaitMs: 50 });
  await rollOut(0.5);
  disk.faults.apply = () => gate().opened;
  expect(await run(onCandidate)).toMatchObject({ success: true, configVersion: null });
});

test("at start, files left on another config are restored before the first run", async () => {
  const server = await standIn({ n: 1 });
  let installed = { n: 2 };
  const adapter = { get: () => installed, apply: fail, restore: (config) => (installed = config) };
  const agent = server.client().agent("a", { adapter });
  expect(await agent.wrap((run) => [run.version, run.config, installed])()).toEqual([1, { n: 1 }, { n: 1 }]);
});

test("a version that differs only by the order of keys, or by a last digit, is installed", async () => {
  const { server, disk, reported } = await setUp();
  const schemas = [
    { a: 9007199254740993n, b: 1 },
    { b: 1, a: 9007199254740993n },
    { b: 1, a: 9007199254740995n },
  ];
  for (const [index, schema] of schemas.entries()) {
    server.deployment = { stable: { version: index + 2, config: { n: 1, schema } }, candidate: null };
    await reported({ version: index + 2, candidateVersion: null });
    expect(Object.entries(disk.config.schema)).toEqual(Object.entries(schema));
  }
});
