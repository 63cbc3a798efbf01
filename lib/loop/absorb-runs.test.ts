import Sqlite from "better-sqlite3";
import { asc } from "drizzle-orm";
import pg from "pg";
import { expect, onTestFinished, test, vi } from "vitest";
import { rollups } from "@/db";
import { loadMonitors } from "@/lib/diagnose/incidents/stored-monitor";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { groupBy } from "@/lib/platform/core/collections";
import { MINUTE } from "@/lib/platform/core/time";
import { AGENT, ok, openFixture, START, times } from "@/test/fixture";

test("batches that mix agents leave what a batch for each agent does", async () => {
  const agentIds = [AGENT, "b", "c", "d"];
  const batches = times(3, (batch) =>
    times(40, (index) =>
      ok({
        id: `${batch}-${index}`,
        agentId: agentIds[Math.floor(index / 10)],
        configVersion: index % 3 || null,
        success: index % 7 > 0,
        durationMs: 100 + index,
        startedAt: new Date(START - (index < 25 ? 1 : index % 4) * MINUTE).toISOString(),
      }),
    ),
  );
  const results = [];
  for (const split of [(batch) => [batch], (batch) => groupBy(batch, (run) => run.agentId).values()]) {
    const fixture = await openFixture();
    const patch = await fixture.startRollout();
    for (const batch of batches) for (const part of split(batch)) await ingestTraces(fixture.context, part);
    const { read } = fixture.db;
    results.push({
      rollups: await read
        .select()
        .from(rollups)
        .orderBy(...[rollups.agentId, rollups.widthMs, rollups.start, rollups.version].map(asc)),
      // On PostgreSQL, a write that is run again draws new numbers for its runs.
      monitors: JSON.stringify(await loadMonitors(read, agentIds), (key, value) =>
        ["seq", "from", "to"].includes(key) ? undefined : value,
      ),
      candidateRuns: (await fixture.patch(patch)).rollout.candidateRuns,
      events: (await fixture.events()).map(({ agentId, type }) => `${agentId} ${type}`).sort(),
    });
  }
  const [mixed, apart] = results;
  expect(mixed).toEqual(apart);
  expect(mixed.candidateRuns).toBe(9);
  const minutes = mixed.rollups.filter((row) => row.widthMs === MINUTE);
  expect(minutes.reduce((sum, row) => sum + row.runs, 0)).toBe(120);
});

test("the queries for a batch of good runs do not grow with its agents", async () => {
  const fixture = await openFixture();
  const drivers = [
    vi.spyOn(Object.getPrototypeOf(new Sqlite(":memory:").prepare("select 1")), "all"),
    vi.spyOn(pg.Client.prototype, "query"),
  ];
  onTestFinished(() => void vi.restoreAllMocks());
  const queriesFor = async (agents) => {
    const batch = () =>
      times(120, (index) => ok({ agentId: `agent-${index % agents}`, configVersion: 1 + (index % 7) }));
    await fixture.ingest(batch());
    vi.clearAllMocks();
    await fixture.ingest(batch());
    return drivers.reduce((sum, spy) => sum + spy.mock.calls.length, 0);
  };
  const forOne = await queriesFor(1);
  expect(forOne).toBeGreaterThan(0);
  expect(await queriesFor(60)).toBe(forOne);
});
