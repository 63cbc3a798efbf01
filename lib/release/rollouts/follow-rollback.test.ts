import { expect, test, vi } from "vitest";
import { deliveries } from "@/db";
import { runningVersions } from "@/lib/observe/traces/runs-in-use";
import { MINUTE } from "@/lib/platform/core/time";
import { addDestination } from "@/lib/platform/notify/add-destination";
import { destinationInput } from "@/lib/platform/notify/destination";
import { AGENT, failed, ok, openFixture, START, times } from "@/test/fixture";
import { advanceDueReleases } from "./advance-due-releases";
import { keepPatch } from "./keep-patch";
import { reportVersion } from "./report-version";
import { rollBackAgent } from "./roll-back-agent";
import { latestRollback, openRollbacks } from "./rollback";

async function afterRollback(share) {
  const fixture = await openFixture();
  await fixture.startRollout(share);
  await rollBackAgent(fixture.context, AGENT, { reason: "Worse" });
  return Object.assign(fixture, {
    status: async () => (await latestRollback(fixture.db.read, { agentId: AGENT })).status,
    report: (report) => reportVersion(fixture.context, AGENT, report),
  });
}

test("equal reports that wait together are one write, and each other one has its own result", async () => {
  const { db, context, report, status } = await afterRollback(0.5);
  const write = vi.spyOn(db, "write");
  const results = await Promise.allSettled([
    ...times(50, () => report({ version: 1, candidateVersion: 2 })),
    reportVersion(context, "unknown", { version: 1 }),
    ...times(50, () => report({ version: 1 })),
  ]);
  expect(results.filter((result) => result.status === "rejected")).toEqual([results[50]]);
  expect(write).toHaveBeenCalledTimes(3);
  expect(await status()).toBe("confirmed");
});

test("a report confirms only once the agent has let go of the candidate", async () => {
  const { report, status, events } = await afterRollback(0.5);
  await report({ version: 1, candidateVersion: 2 });
  expect(await status()).toBe("decided");
  await report({ version: 1, candidateVersion: null });
  await report({ version: 1, candidateVersion: null });
  expect(await status()).toBe("confirmed");
  expect(await events("rollback.confirmed")).toHaveLength(1);
});

test("a failed restore shows as failed, whatever traces say, until a report clears it", async () => {
  const { report, status, ingest, events } = await afterRollback(1);
  await report({ version: 1, error: "EACCES" });
  await report({ version: 1, error: "EACCES" });
  await ingest(times(20, ok({ configVersion: 1 })));
  expect(await status()).toBe("failed");
  expect(await events("rollback.failed")).toMatchObject([{ data: { error: "EACCES" } }]);
  await report({ version: 1 });
  expect(await status()).toBe("confirmed");
});

test("control runs do not confirm while the candidate still runs between them", async () => {
  const { ingest, status } = await afterRollback(0.5);
  await ingest(times(40, (index) => ok({ configVersion: index % 4 === 3 ? 2 : 1 })));
  await ingest(times(6, ok({ configVersion: 1 })));
  expect(await status()).toBe("decided");
  await ingest(ok({ configVersion: 1 }));
  expect(await status()).toBe("confirmed");
});

test("at share 1 one new run confirms, and a late old one does not", async () => {
  const { ingest, status } = await afterRollback(1);
  await ingest(ok({ configVersion: 1, startedAt: new Date(START - 5000).toISOString() }));
  expect(await status()).toBe("decided");
  await ingest(ok({ configVersion: 1 }));
  expect(await status()).toBe("confirmed");
});

test("new runs on the withdrawn version reopen a confirmed rollback, and people are told once", async () => {
  const fixture = await afterRollback(0.5);
  const { ingest, report, status, events, db } = fixture;
  await addDestination(
    fixture.context,
    destinationInput.parse({ kind: "webhook", name: "Pager", url: "http://127.0.0.1:9/hook" }),
  );
  await report({ version: 1 });
  await ingest(ok({ configVersion: 2 }));
  fixture.now += MINUTE;
  await ingest(ok({ configVersion: 2, durationMs: 2 * MINUTE }));
  expect(await status()).toBe("confirmed");

  await ingest(
    times(500, (index) => [failed({ configVersion: 2 }), times(index % 20, ok({ configVersion: 1 }))])
      .flat(2)
      .slice(0, 2000),
  );
  await report({ version: 1 });
  expect(await status()).toBe("decided");
  expect(await runningVersions(db.read, AGENT)).toMatchObject([{ version: 2 }, { version: 1 }]);

  fixture.now += MINUTE;
  await report({ version: 1 });
  expect(await status()).toBe("confirmed");
  await ingest(ok({ configVersion: 2 }));
  const reopened = await events("rollback.reopened");
  const told = (await db.read.select().from(deliveries)).map(({ eventId }) => eventId);
  expect(reopened.map(({ id }) => told.includes(id))).toEqual([true, false]);
  await ingest(times(90, ok({ configVersion: 1 })));
  expect(await status()).toBe("confirmed");
});

test("a version that was withdrawn two changes ago is noticed too", async () => {
  const fixture = await afterRollback(0.5);
  await keepPatch(fixture.context, (await fixture.startRollout(0.5, { retryLimit: 2 })).id, "Fine");
  expect(await fixture.status()).toBe("superseded");
  fixture.now += MINUTE;
  await fixture.ingest(ok({ configVersion: 2 }));
  expect(await fixture.events("rollback.reopened")).toMatchObject([{ data: { fromVersion: 2 } }]);
});

test("a second rollback supersedes the first, which is then never overdue", async () => {
  const fixture = await afterRollback(0.5);
  await fixture.startRollout(0.5, { retryLimit: 2 });
  await rollBackAgent(fixture.context, AGENT, { reason: "Worse too" });
  fixture.now += 5 * MINUTE;
  await advanceDueReleases(fixture.context);
  expect(await openRollbacks(fixture.db.read, AGENT, 9)).toMatchObject([{ fromVersion: 3 }]);
  expect(await fixture.events("rollback.overdue")).toHaveLength(1);
});
