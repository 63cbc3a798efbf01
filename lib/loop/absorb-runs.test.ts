import { asc } from "drizzle-orm";
import { expect, test } from "vitest";
import { monitors, rollups } from "@/db";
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
      monitors: await read.select().from(monitors).orderBy(monitors.agentId),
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
