import { expect, test } from "vitest";
import { DAY, HOUR } from "@/lib/platform/core/time";
import { failed, ok, openFixture, times } from "@/test/fixture";
import { rolloutOutlook } from "./rollout-outlook";

async function open() {
  const fixture = await openFixture({ settings: { hexagram: { propose: false } } });
  const patch = await fixture.propose();
  const outlook = async (fields = {}) =>
    rolloutOutlook(fixture.db.read, await fixture.agent(), { ...patch, ...fields }, fixture.now);
  return { fixture, outlook };
}

test("traffic has the pace of all runs, and the figures of the stable version", async () => {
  const { fixture, outlook } = await open();
  await fixture.ingest(
    times(80, (index) => ok({ configVersion: 1, durationMs: index % 2 ? 1000 : 4000 })),
    times(20, failed({ configVersion: 1, durationMs: 30_000 })),
    times(100, failed({ configVersion: 2, durationMs: 90_000 })),
  );
  fixture.now += 2 * HOUR;
  expect((await outlook()).traffic).toEqual({
    unitsPerHour: 100,
    inSessions: false,
    failureRate: expect.closeTo(0.2),
    latencySpread: expect.closeTo(Math.log(2), 1),
    p99Ms: 30_000,
  });
  fixture.now += 7 * DAY;
  expect((await outlook()).traffic).toBeNull();
});

test("a session counts once, and under 20 are too few", async () => {
  const { fixture, outlook } = await open();
  await fixture.ingest(times(190, (index) => ok({ sessionId: `s${index % 19}` })));
  expect((await outlook()).traffic).toBeNull();
  await fixture.ingest(ok());
  fixture.now += HOUR;
  expect((await outlook()).traffic).toMatchObject({ unitsPerHour: expect.closeTo(20, 1), inSessions: true });
});

test("the plan follows the patch and the settings, and there is none without the evidence guard", async () => {
  const { fixture, outlook } = await open();
  expect((await outlook()).plan).toMatchObject({ prove: false, successMargin: null });
  expect((await outlook({ evidence: { aim: { key: "k", title: "Timeouts" } } })).plan.prove).toBe(true);
  expect(await outlook({ baseVersion: null })).toBeNull();
  await fixture.set({ guard: { requireBetter: true, successMargin: 0.1 } });
  expect((await outlook()).plan).toMatchObject({ prove: true, successMargin: 0.1 });
  await fixture.set({ guard: { mode: "classic" } });
  expect(await outlook()).toBeNull();
});
