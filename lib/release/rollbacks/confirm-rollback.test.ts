import { expect, test } from "vitest";
import { rollBackAgent } from "@/lib/release/rollouts/roll-back-agent";
import { AGENT, ok, openFixture, START, times } from "@/test/fixture";
import { confirmByReport } from "./confirm-rollback";
import { latestRollback } from "./rollback";

async function afterRollback(share) {
  const fixture = await openFixture();
  await fixture.startRollout(share);
  await rollBackAgent(fixture.context, AGENT, { reason: "Worse" });
  return Object.assign(fixture, {
    status: async () => (await latestRollback(fixture.db.read, { agentId: AGENT })).status,
    report: (report) => confirmByReport(fixture.context, AGENT, report),
  });
}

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
