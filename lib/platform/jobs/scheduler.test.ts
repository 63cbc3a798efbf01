import { expect, test } from "vitest";
import { Refusal } from "@/lib/platform/core/errors";
import { MINUTE, SECOND, toIso } from "@/lib/platform/core/time";
import { openFixture, START } from "@/test/fixture";
import { schedule } from "./scheduler";
import { countStuckWork, listStuckWork } from "./stuck-work";

async function open(task) {
  const { db } = await openFixture({ config: null });
  const start = () => schedule(db, { name: "test", ...task }, START);
  const { tick } = start();
  return {
    db,
    start,
    tickAt: (ms) => tick(START + ms),
    stuck: async () => (await countStuckWork(db.read)).stuckTasks,
  };
}

test("a task that throws is stuck, is tried less and less often, and is cleared when it works", async () => {
  const tries = [];
  const { db, start, tickAt, stuck } = await open({
    async run({ now }) {
      if (tries.push((now - START) / SECOND) <= 8) throw new Refusal("conflict", "No folder.");
    },
  });
  for (let second = 0; second < 150; second++) await tickAt(second * SECOND);
  expect(tries).toEqual([0, 1, 3, 7, 15, 31, 63, 123]);
  expect(await countStuckWork(db.read)).toEqual({ itemsSetAside: 0, stuckTasks: ["test"] });
  expect(await listStuckWork(db.read, START)).toEqual([
    {
      task: "test",
      items: null,
      cause: "No folder.",
      since: toIso(START),
      nextTryAt: toIso(START + 183_000),
    },
  ]);

  const restarted = start();
  await restarted.tick(START + 150 * SECOND);
  expect(await stuck()).toEqual([]);
});

test.each([false, true])(
  "a run that does not return is stuck until it does (overlaps: %s)",
  async (overlaps) => {
    let [finish, runs] = [null, 0];
    const { tickAt, stuck } = await open({
      overlaps,
      run: async () => runs++ === 0 && new Promise((resolve) => (finish = resolve)),
    });
    const first = tickAt(0);
    await tickAt(2 * MINUTE);
    expect(await stuck()).toEqual([]);
    await tickAt(3 * MINUTE);
    await tickAt(3 * MINUTE + SECOND);
    expect([await stuck(), runs]).toEqual([["test"], overlaps ? 4 : 1]);
    finish();
    await first;
    expect(await stuck()).toEqual([]);
  },
);

test("temporary database errors make a task stuck only when they last", async () => {
  const { tickAt, stuck } = await open({
    run: () => Promise.reject(Object.assign(new Error("locked"), { code: "SQLITE_BUSY" })),
  });
  await tickAt(0);
  await tickAt(MINUTE);
  expect(await stuck()).toEqual([]);
  await tickAt(3 * MINUTE);
  expect(await stuck()).toEqual(["test"]);
});
