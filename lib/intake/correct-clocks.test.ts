import fc from "fast-check";
import { expect, test } from "vitest";
import { clocksSchema, correctEnds } from "@/lib/observe/traces/clocks";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { DAY, HOUR, MINUTE, SECOND } from "@/lib/platform/core/time";
import { agentOverview } from "@/lib/views/agent-overview";
import { failed, ok, openFixture, times } from "@/test/fixture";

async function open() {
  const fixture = await openFixture();
  return Object.assign(fixture, {
    at: (offset) => ({ startedAt: new Date(fixture.now + offset).toISOString() }),
    overview: async () => agentOverview(fixture.db.read, await fixture.agent(), fixture.now),
  });
}

test.each([0, -30 * SECOND])(
  "good runs stamped hours ahead hide no timeouts that come after, %i ms old",
  async (age) => {
    const { ingest, at, overview, patches, db } = await open();
    const ahead = at(5 * HOUR);
    await ingest(ok({ id: "first", ...ahead }), times(59, ok(ahead)));
    await ingest(times(200, failed(at(age))));
    expect(await overview()).toMatchObject({ hexagram: { health: "degraded" }, clockSkewMs: 5 * HOUR - 900 });
    expect(await patches()).toHaveLength(1);
    expect(await getTrace(db.read, "first")).toMatchObject(ahead);
  },
);

test("a sender that is days behind is heard beside one that is right, once its lag has held", async () => {
  const fixture = await open();
  for (let second = 0; second < 60; second += 2) {
    await fixture.ingest(ok(fixture.at(0)));
    await fixture.ingest(failed(fixture.at(-4 * DAY)));
  }
  expect(await fixture.overview()).toMatchObject({
    hexagram: { health: "degraded" },
    clockSkewMs: -4 * DAY - 900,
  });
  expect(await fixture.patches()).toHaveLength(1);
  fixture.now += 2 * HOUR;
  expect((await fixture.overview()).clockSkewMs).toBeNull();
});

test("a sender that uploads every half hour has no slow clock", async () => {
  const fixture = await open();
  for (let upload = 0; upload < 5; upload++) {
    fixture.now += 30 * MINUTE;
    await fixture.ingest([-24, -14, -4].map((minutes) => ok(fixture.at(minutes * MINUTE))));
  }
  expect((await fixture.overview()).clockSkewMs).toBeNull();
});

test("a backlog that drains is no slow clock", async () => {
  const fixture = await open();
  await fixture.ingest(times(50, ok()));
  for (let minutes = 100; minutes > 20; minutes--)
    await fixture.ingest(failed(fixture.at(-minutes * MINUTE)));
  expect(await fixture.overview()).toMatchObject({ hexagram: { health: "healthy" }, clockSkewMs: null });
});

test("whatever the senders' clocks, no run ends in the future or out of its batch's order, and the record stays small", () => {
  const batch = fc.record({
    gap: fc.nat(MINUTE),
    offsets: fc.array(fc.integer({ min: -DAY, max: DAY }), { minLength: 1 }),
  });
  fc.assert(
    fc.property(fc.array(batch), (batches) => {
      const clocks = clocksSchema.parse(null);
      let now = 10 * DAY;
      for (const { gap, offsets } of batches) {
        now += gap;
        const runs = offsets.sort((a, b) => a - b).map((offset) => ({ endedAt: now + offset }));
        correctEnds(clocks, runs, now);
        const ends = runs.map((run) => run.endedAt);
        expect([...ends, now]).toEqual([...ends, now].sort((a, b) => a - b));
        expect(clocks.lags.length).toBeLessThanOrEqual(4);
      }
    }),
  );
});
