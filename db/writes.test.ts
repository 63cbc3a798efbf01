import { sql } from "drizzle-orm";
import { describe, expect, test } from "vitest";
import { agents, cursors, traces } from "@/db";
import { openFixture } from "@/test/fixture";
import { settledSeq } from "./settled-seq";

const run = (id, agentId) => ({ id, agentId, startedAt: 0, endedAt: 0, durationMs: 0, success: true });
const addRuns = (tx, agentId, ...ids) =>
  tx.insertNew(
    traces,
    ["id"],
    ids.map((id) => run(id, agentId)),
  );

test("an upsert sets the members that its rows have, and leaves the others", async () => {
  const { db } = await openFixture({ config: null });
  const row = (id, createdAt) => ({ id, createdAt, settings: { text: '{"\\' } });
  await db.write((tx) => tx.insertNew(agents, ["id"], [{ ...row("old", 1), simulated: true }]));
  await db.write((tx) => tx.upsert(agents, ["id"], [row("old", 2), row("NULL", 3)]));
  expect(await db.read.select().from(agents).orderBy(agents.createdAt)).toMatchObject([
    { ...row("old", 2), simulated: true },
    { ...row("NULL", 3), simulated: false },
  ]);
});

test("an upsert that is refused fails its own write with the cause, whether or not a query follows", async () => {
  const { db } = await openFixture({ config: null });
  const set = (tx, name, position) => tx.upsert(cursors, ["name"], [{ name, position }]);
  const refused = (then) =>
    db.write(async (tx) => {
      await set(tx, "undone", 1);
      await set(tx, "refused", null);
      await then(tx);
    });
  const results = await Promise.allSettled([
    refused(() => {}),
    refused((tx) => tx.select().from(cursors)),
    db.write((tx) => set(tx, "kept", 1)),
  ]);
  const failure = { reason: { message: expect.stringMatching(/not.null/i) } };
  expect(results).toMatchObject([failure, failure, { status: "fulfilled" }]);
  expect(await db.read.select().from(cursors)).toEqual([{ name: "kept", position: 1 }]);
});

test("a write that fails is undone with its branches that were still running", async () => {
  const { db } = await openFixture({ config: null });
  const add = (tx, name) => tx.insert(cursors).values({ name, position: 1 });
  async function addMany(tx) {
    for (let index = 0; index < 20; index++) await add(tx, `branch ${index}`);
  }
  const results = await Promise.allSettled([
    db.write(async (tx) => void (await add(tx, "before"))),
    db.write((tx) => Promise.all([add(tx, "before"), addMany(tx)])),
    db.write((tx) => Promise.all([Promise.reject(new Error("Refused")), addMany(tx)])),
    db.write(async (tx) => void (await add(tx, "after"))),
  ]);
  expect(results.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "rejected", "fulfilled"]);
  expect((await db.read.select().from(cursors)).map(({ name }) => name).sort()).toEqual(["after", "before"]);
});

describe.runIf(process.env.RATCHET_DATABASE_URL)("on two servers", () => {
  /** The first server has stored a run of agent "a", and keeps its write open until `finish`. */
  async function openWrite() {
    const fixture = await openFixture({ config: null });
    const [db, other] = [fixture.db, await fixture.openAnother()];
    let goOn, writing;
    await new Promise((resolve) => {
      const work = async (tx) => {
        await addRuns(tx, "a", "first");
        await new Promise((resume) => resolve((goOn ??= resume)));
      };
      writing = db.write(work, { agents: ["a"] });
    });
    return { other, finish: () => (goOn(), writing) };
  }

  test("another agent's write overlaps, and a cursor stays before the run that is not yet committed", async () => {
    const { other, finish } = await openWrite();
    const [second] = await other.write((tx) => addRuns(tx, "b", "second"), { agents: ["b"] });
    expect([second.seq, await settledSeq(other.read)]).toEqual([2, 0]);
    await finish();
    expect(await settledSeq(other.read)).toBe(2);
  });

  test("writes that store the same ids for different agents, and so deadlock, both succeed", async () => {
    const fixture = await openFixture({ config: null });
    const [db, other] = [fixture.db, await fixture.openAnother()];
    let [started, meet] = [0, undefined];
    const met = new Promise((resolve) => (meet = resolve));
    async function addBoth(tx, agentId, [first, second]) {
      const added = await addRuns(tx, agentId, first);
      if (++started === 2) meet();
      await met;
      return added.length + (await addRuns(tx, agentId, second)).length;
    }
    const counts = await Promise.all([
      db.write((tx) => addBoth(tx, "a", ["x", "y"]), { agents: ["a"] }),
      other.write((tx) => addBoth(tx, "b", ["y", "x"]), { agents: ["b"] }),
    ]);
    expect([counts.sort(), started]).toEqual([[0, 2], 3]);
  });

  const addCursor = (tx) => tx.insert(cursors).values({ name: "shared", position: 1 });
  const addAgent = (tx) => tx.insertNew(agents, ["id"], [{ id: "b", createdAt: 0, settings: {} }]);
  test.each([
    ["names the same agent", { agents: ["b", "a"] }, () => {}],
    ["names no locks", undefined, () => {}],
    ["changes a table of no agent's", { agents: ["b"] }, addCursor],
    ["adds an agent", { agents: ["b"] }, addAgent],
    ["catches what stops it", { agents: ["b"] }, (tx) => addCursor(tx).catch(() => {})],
    ["asks for all", { agents: ["b"] }, (tx) => tx.lockAll()],
  ])("a write that %s comes after, and counts once", async (_, locks, change) => {
    const { other, finish } = await openWrite();
    const writing = other.write(async (tx) => {
      const added = await addRuns(tx, "b", "second");
      await change(tx);
      return [added.length, (await tx.select().from(traces)).length];
    }, locks);
    const waits = () =>
      other.read
        .select({ pid: sql`pid` })
        .from(sql`pg_stat_activity where wait_event = 'advisory' and datname = current_database()`);
    await expect.poll(waits, { interval: 5 }).not.toEqual([]);
    await finish();
    expect(await writing).toEqual([1, 2]);
  });
});
