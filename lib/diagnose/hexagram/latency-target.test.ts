import fc from "fast-check";
import { expect, test } from "vitest";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { agentMetrics } from "@/lib/observe/metrics/agent-metrics";
import { addToBucket, bucketOf } from "@/lib/observe/metrics/histogram";
import { DAY } from "@/lib/platform/core/time";
import { agentTimeline } from "@/lib/views/agent-timeline";
import { AGENT, failed, ok, openFixture, START, times } from "@/test/fixture";
import { exactQuantile } from "@/test/statistics";
import { agentHexagram } from "./agent-hexagram";
import { targetOfFirstRuns, targetOfPeriods } from "./latency-target";

async function open(settings = null) {
  const fixture = await openFixture({ settings });
  const send = (count, durationMs) => fixture.ingest(times(count, ok({ durationMs })));
  async function sendDays(days, count, durationMs) {
    for (let day = 0; day < days; day++) {
      fixture.now += DAY;
      await send(count, durationMs);
    }
  }
  const efficiency = async () => (await agentHexagram(fixture.db.read, await fixture.agent())).lines[1];
  return { fixture, send, sendDays, efficiency };
}

function histogramOf(durations) {
  const histogram = new Map();
  for (const ms of durations) addToBucket(histogram, bucketOf(ms), 1);
  return histogram;
}

test("an agent that always takes 20 s is healthy from its third run, unless an operator asks for 5 s", async () => {
  const { fixture, send, efficiency } = await open();
  for (const count of [3, 300]) {
    await send(count, 20_000);
    expect(await efficiency()).toMatchObject({
      state: "yang",
      evidence: expect.stringMatching(/within the learned target of 30(\.\d)? s/),
    });
  }
  await fixture.set({ latencyTargetMs: 5000 });
  expect(await efficiency()).toMatchObject({
    state: "yin",
    evidence: expect.stringContaining("over the target of 5 s"),
  });
});

test("a slowdown in an agent's first minute is weak, on its timeline too, and still is the next day", async () => {
  const { fixture, send, sendDays, efficiency } = await open();
  await send(200, 1000);
  await send(300, 20_000);
  expect((await efficiency()).state).toBe("yin");
  const range = { from: START - DAY, to: START + DAY };
  const { points } = await agentTimeline(fixture.db.read, await fixture.agent(), range);
  expect(points.findLast((point) => point.state).state.health).toBe("degraded");
  await sendDays(1, 300, 20_000);
  expect((await efficiency()).state).toBe("yin");
});

test("imported runs with no duration count in no latency, and set no target", async () => {
  const { fixture, send, efficiency } = await open();
  for (let day = 0; day < 5; day++, fixture.now += DAY) {
    const context = { db: fixture.db, actor: "tester", now: fixture.now };
    await ingestTraces(context, times(120, ok({ durationMs: 0 })), { history: true });
  }
  await send(60, 20_000);
  expect((await efficiency()).state).toBe("yang");
  expect(
    await agentMetrics(fixture.db.read, AGENT, { from: START - DAY, to: fixture.now + DAY }),
  ).toMatchObject({
    runs: 660,
    latency: { mean: 20_000, p50: expect.closeTo(20_000, -3) },
  });
});

test("a rise from 100 to 300 ms is not slow", async () => {
  const { send, efficiency } = await open();
  await send(200, 100);
  await send(100, 300);
  expect((await efficiency()).state).toBe("yang");
});

test("after two weeks of history, a slowdown becomes the norm once it has lasted 8 days", async () => {
  const { sendDays, efficiency } = await open();
  await sendDays(16, 100, 1000);
  await sendDays(8, 100, 20_000);
  expect((await efficiency()).state).toBe("yin");
  await sendDays(1, 100, 20_000);
  expect((await efficiency()).state).toBe("yang");
});

test("quiet days are pooled, so a quiet agent also outgrows its first runs", async () => {
  const { send, sendDays, efficiency } = await open();
  await send(100, 20_000);
  await sendDays(9, 25, 1000);
  await sendDays(1, 25, 10_000);
  expect((await efficiency()).evidence).toMatch(/over the learned target of 2(\.\d+)? s/);
});

test("an agent that began with a long outage learns from its later runs", async () => {
  const { fixture, send, efficiency } = await open();
  await fixture.ingest(times(1000, failed()));
  expect((await efficiency()).evidence).toBe("No run succeeded");
  await send(50, 20_000);
  expect((await efficiency()).state).toBe("yang");
});

test("long tasks count although the first few hundred runs to end are all quick", () => {
  const runs = times(1000, (index) => {
    const durationMs = [800, 5000, 40_000][index % 3];
    return { endedAt: index * 100 + durationMs, durationMs };
  });
  expect(targetOfFirstRuns(runs.sort((a, b) => a.endedAt - b.endedAt))).toBeGreaterThan(40_000);
});

test("a steady agent is seldom slow by chance, whatever its share of long tasks", () => {
  for (const percent of [1, 2, 3, 5, 8, 10, 30]) {
    const draws = fc.sample(fc.noBias(fc.nat(99)), { numRuns: 21_400, seed: percent });
    const durations = draws.map((draw) => (draw < percent ? 40_000 : 1000));
    const target = targetOfPeriods(times(14, () => histogramOf(durations.splice(0, 100))));
    const slow = times(400, () => exactQuantile(durations.splice(0, 50), 0.9)).filter((p90) => p90 > target);
    expect(slow.length).toBeLessThanOrEqual(4);
  }
});

test("runs are never slow by their own target, and up to half of the periods cannot raise it", () => {
  const period = fc.array(fc.nat(100_000), { minLength: 1, maxLength: 60 });
  fc.assert(
    fc.property(period, fc.integer({ min: 1, max: 7 }), (durations, count) => {
      const usual = histogramOf(durations);
      const target = targetOfPeriods([usual]);
      expect(target).toBeGreaterThan(exactQuantile(durations, 0.9));
      expect(targetOfPeriods([...times(count, () => histogramOf([1e7])), ...times(count, () => usual)])).toBe(
        target,
      );
    }),
  );
});
