import { expect, test } from "vitest";
import { deliveries, destinations, jobs, tombstones } from "@/db";
import { DAY, toIso } from "@/lib/platform/core/time";
import { AGENT, ok, openFixture, START } from "@/test/fixture";
import { diagnoseNext } from "./diagnose-next";
import { eraseTrace } from "./erasure/erase";
import { pruneHistory } from "./prune-history";
import { pruneOldest } from "./prune-oldest";

test("finished jobs and deliveries go when they are old, and pending ones never", async () => {
  const fixture = await openFixture();
  const rows = (finished) =>
    [
      ["old", finished, 8],
      ["recent", finished, 6],
      ["waiting", "pending", 8],
    ].map(([id, status, days]) => ({
      ...{ id, status, createdAt: START - days * DAY, nextAttemptAt: START },
    }));
  await fixture.db.write(async (tx) => {
    const job = { kind: "suggest", agentId: AGENT, subject: "trigger", actor: "tester" };
    await tx.insert(jobs).values(rows("done").map((row) => ({ ...row, ...job })));
    await tx.insert(destinations).values({ id: "d", name: "Pager", createdAt: 0, topics: [], target: {} });
    await tx
      .insert(deliveries)
      .values(rows("failed").map((row) => ({ ...row, destinationId: "d", eventId: "e" })));
  });
  while (await pruneHistory(fixture.context, 7));
  for (const table of [jobs, deliveries])
    expect(await fixture.db.read.select({ id: table.id }).from(table).orderBy(table.id)).toEqual([
      { id: "recent" },
      { id: "waiting" },
    ]);
});

test("a tombstone stays until a resend would be refused by its start", async () => {
  const fixture = await openFixture();
  const erased = ok({ id: "erased", startedAt: toIso(START) });
  await fixture.ingest(erased);
  await eraseTrace(fixture.context, "erased");
  fixture.now += 20 * DAY;
  while (await pruneHistory(fixture.context, 7));
  expect(await fixture.ingest(erased)).toMatchObject({ duplicates: 1 });

  await fixture.ingest(ok({ startedAt: toIso(START + 2 * DAY) }));
  while (await diagnoseNext(fixture.context));
  while ((await pruneOldest(fixture.context, 7)) || (await pruneHistory(fixture.context, 7)));
  expect(await fixture.db.read.select().from(tombstones)).toEqual([]);
  expect((await fixture.ingest(erased)).rejected).toHaveLength(1);
});
