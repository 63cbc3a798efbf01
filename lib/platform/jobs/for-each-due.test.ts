import { and, eq, gt } from "drizzle-orm";
import { expect, onTestFinished, test, vi } from "vitest";
import { backgroundFailures, cursors } from "@/db";
import { Refusal } from "@/lib/platform/core/errors";
import { log } from "@/lib/platform/core/log";
import { MINUTE, toIso } from "@/lib/platform/core/time";
import { openFixture, START } from "@/test/fixture";
import { forEachDue } from "./for-each-due";
import { countStuckWork, listStuckWork } from "./stuck-work";

/** Cursors stand in for items: one is due while its position is above 0. */
async function open(names, faults = {}) {
  const fixture = await openFixture({ config: null });
  const logged = vi.spyOn(log, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  await fixture.db.write((tx) =>
    tx.insert(cursors).values([...names].map((name) => ({ name, position: 1 }))),
  );
  const due = (db, isActive) =>
    db
      .select({ id: cursors.name })
      .from(cursors)
      .where(and(gt(cursors.position, 0), isActive(cursors.name)))
      .orderBy(cursors.name)
      .limit(2);
  const finish = (tx, id) => tx.update(cursors).set({ position: 0 }).where(eq(cursors.name, id));
  return Object.assign(fixture, {
    logged,
    finish: (id) => fixture.db.write((tx) => finish(tx, id)),
    run: (task = "test") =>
      forEachDue(fixture.context, task, due, async ({ tx }, { id }) => {
        await finish(tx, id);
        if (faults[id]) throw faults[id];
      }),
    left: async () =>
      (await fixture.db.read.select().from(cursors).where(gt(cursors.position, 0)))
        .map((row) => row.name)
        .sort(),
    failures: () => fixture.db.read.select().from(backgroundFailures).orderBy(backgroundFailures.itemId),
  });
}

const noRoom = new Refusal("conflict", "No room.");

test("a batch that works takes one write, and nothing due takes none", async () => {
  const fixture = await open("ab");
  const write = vi.spyOn(fixture.db, "write");
  expect([await fixture.run(), await fixture.run(), await fixture.left()]).toEqual([true, false, []]);
  expect(write).toHaveBeenCalledTimes(1);
});

test("items that throw are undone and shown, and cannot fill the limit", async () => {
  const fixture = await open("abcde", { a: noRoom, b: noRoom, c: noRoom });
  while (await fixture.run());
  expect(await fixture.left()).toEqual(["a", "b", "c"]);
  expect(fixture.logged).toHaveBeenCalledTimes(3);
  expect(await countStuckWork(fixture.db.read)).toEqual({ itemsSetAside: 3, stuckTasks: [] });
  expect(await listStuckWork(fixture.db.read, fixture.now)).toEqual([
    {
      task: "test",
      items: { count: 3, oldestId: "a" },
      cause: "No room.",
      since: toIso(START),
      nextTryAt: toIso(START + MINUTE),
    },
  ]);
  expect(await fixture.run("another task")).toBe(true);
});

test("an item is retried after a minute, doubling to an hour, until it works", async () => {
  const faults = { a: noRoom };
  const fixture = await open("a", faults);
  const waits = [];
  for (let attempt = 0; attempt < 8; attempt++) {
    await fixture.run();
    const [{ retryAt, firstFailedAt }] = await fixture.failures();
    waits.push((retryAt - fixture.now) / MINUTE);
    fixture.now = retryAt - 1;
    expect([await fixture.run(), firstFailedAt]).toEqual([false, START]);
    fixture.now += 1;
  }
  expect(waits).toEqual([1, 2, 4, 8, 16, 32, 60, 60]);
  delete faults.a;
  await fixture.run();
  expect([await fixture.left(), await fixture.failures()]).toEqual([[], []]);
});

test("a record goes when its item is no longer due, and only then", async () => {
  const fixture = await open("abcd", { a: noRoom, b: noRoom, c: noRoom, d: noRoom });
  while (await fixture.run());
  await fixture.finish("b");
  await fixture.run();
  expect(await fixture.failures()).toMatchObject(["a", "c", "d"].map((itemId) => ({ itemId, attempts: 1 })));
});

test("two servers that try an item together count one try", async () => {
  const fixture = await open("a", { a: noRoom });
  await Promise.all([fixture.run(), fixture.run()]);
  expect(await fixture.failures()).toMatchObject([{ attempts: 1 }]);
});

test("a temporary database error sets nothing aside", async () => {
  const fixture = await open("ab", { b: Object.assign(new Error("locked"), { code: "SQLITE_BUSY" }) });
  await expect(fixture.run()).rejects.toThrow("locked");
  expect([await fixture.left(), await fixture.failures()]).toEqual([["a", "b"], []]);
});

test("the recorded cause quotes nothing from an unexpected error", async () => {
  const fixture = await open("a", {
    a: new Error("params: private", { cause: new SyntaxError('"private" is not valid JSON') }),
  });
  await fixture.run();
  const [{ error }] = await fixture.failures();
  expect(error).toContain("SyntaxError");
  expect(error).not.toContain("private");
});
