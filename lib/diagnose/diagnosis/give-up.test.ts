import { eq } from "drizzle-orm";
import { expect, test } from "vitest";
import { traces } from "@/db";
import { eraseTrace } from "@/lib/loop/erasure/erase";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { HOUR, SECOND } from "@/lib/platform/core/time";
import { countStuckWork } from "@/lib/platform/jobs/stuck-work";
import { ok, openFixture, times } from "@/test/fixture";
import { diagnoseRuns } from "./diagnose-runs";
import { getDiagnosedTrace } from "./get-diagnosed-trace";

const HEALTHY = { itemsSetAside: 0, stuckTasks: [] };

async function open() {
  const fixture = await openFixture();
  await fixture.ingest(times(5, (index) => ok({ id: `t${index}`, steps: [{ kind: "tool", name: "find" }] })));
  const diagnosed = [];

  /** One life of a server, which stores nothing more once `dies` says so. True if it died. */
  async function serve(dies = () => false) {
    let isDead = false;
    const write = (work) => (isDead ? Promise.reject(new Error("Dead")) : fixture.db.write(work));
    fixture.now += SECOND;
    const context = { ...fixture.context, db: { ...fixture.db, write } };
    const onStored = async (_, fresh) => {
      const ids = fresh.map(({ traceId }) => traceId);
      if ((isDead = dies(ids))) throw new Error("Dead");
      diagnosed.push(...ids);
    };
    try {
      while (await diagnoseRuns(context, onStored));
    } catch (error) {
      if (!isDead) throw error;
    }
    return isDead;
  }
  const givenUp = async () =>
    (await listTraces(fixture.db.read, { limit: 10, finding: "not_diagnosed" })).items.map(({ id }) => id);
  return { fixture, diagnosed, serve, givenUp };
}

test("a run that kills the server is found and set aside, and the others are diagnosed once", async () => {
  const { fixture, diagnosed, serve, givenUp } = await open();
  let deaths = 0;
  while (deaths < 10 && (await serve((ids) => ids.includes("t2")))) deaths++;
  expect([deaths, diagnosed, await givenUp()]).toEqual([4, ["t0", "t1", "t3", "t4"], ["t2"]]);
  expect((await getDiagnosedTrace(fixture.db.read, "t2")).findings).toMatchObject([
    { message: expect.stringContaining("The server stopped 3 times") },
  ]);
  expect(await countStuckWork(fixture.db.read)).toEqual(HEALTHY);
  await eraseTrace(fixture.context, "t2");
  expect(await givenUp()).toEqual([]);
});

test("a server that is killed again and again, in different runs, blames none", async () => {
  const { fixture, diagnosed, serve, givenUp } = await open();
  for (const id of ["t0", "t0", "t1", "t1", "t2", "t3", "t4"]) {
    expect(await serve((ids) => ids.includes(id))).toBe(true);
    expect(await countStuckWork(fixture.db.read)).toEqual(HEALTHY);
  }
  await serve();
  expect([diagnosed, await givenUp()]).toEqual([["t0", "t1", "t2", "t3", "t4"], []]);
});

test("a run that always throws is given up, and health recovers", async () => {
  const { fixture, serve, givenUp } = await open();
  const steps = [{ kind: "tool", name: null }];
  await fixture.db.write((tx) => tx.update(traces).set({ steps }).where(eq(traces.id, "t1")));
  const waiting = [];
  for (let tries = 0; tries < 6; tries++, fixture.now += HOUR) {
    await serve();
    waiting.push((await countStuckWork(fixture.db.read)).itemsSetAside);
  }
  expect([waiting, await givenUp()]).toEqual([[1, 1, 1, 1, 0, 0], ["t1"]]);
});
