import { eq, sql } from "drizzle-orm";
import { expect, onTestFinished, test } from "vitest";
import { diagnoses, traces } from "@/db";
import { diagnosedUpTo } from "@/lib/diagnose/diagnosis/diagnose-runs";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { listStuckWork } from "@/lib/platform/jobs/stuck-work";
import { ok, openFixture, times } from "@/test/fixture";
import { storeAt } from "../open-database";
import { startWorkers } from "./start-workers";

async function open(limits) {
  const fixture = await openFixture();
  await fixture.ingest(times(3, (index) => ok({ id: `t${index}`, output: "Done." })));
  onTestFinished(startWorkers(fixture.db.read, storeAt(fixture.folder, fixture.url), limits));
  return fixture;
}

// Each new thread loads the source again, and the engine has no part in this.
test.skipIf(process.env.RATCHET_DATABASE_URL)(
  "a run that exhausts its thread's heap is set aside, and the others are diagnosed",
  async () => {
    const { db, context, now } = await open({ heapMb: 64 });
    const steps = `[${times(12, () => `{"kind":"tool","name":"list","output":[${"{},".repeat(200_000)}{}]}`)}]`;
    await db.write((tx) =>
      tx
        .update(traces)
        .set({ steps: sql`${steps}` })
        .where(eq(traces.id, "t1")),
    );
    while (await diagnoseNext(context));
    expect(await listStuckWork(db.read, now)).toMatchObject([
      {
        task: "diagnosis",
        items: { count: 1, oldestId: "t1" },
        cause: expect.stringContaining("more memory"),
      },
    ]);
    expect(await db.read.select({ id: diagnoses.traceId }).from(diagnoses)).toEqual([
      { id: "t0" },
      { id: "t2" },
    ]);
  },
);

test("threads that answer nothing in time are stopped, and no run is blamed", async () => {
  const { db, context, now } = await open({ timeoutMs: 1 });
  await expect(diagnoseNext(context)).rejects.toThrow("stopped after 1 ms");
  expect([await listStuckWork(db.read, now), await diagnosedUpTo(db.read)]).toEqual([[], 0]);
});
