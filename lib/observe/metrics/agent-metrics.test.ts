import { randomLcg, randomLogNormal } from "d3-random";
import fc from "fast-check";
import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { AGENT, failed, ok, openFixture, START, times } from "@/test/fixture";
import { exactQuantile } from "@/test/statistics";
import { agentMetrics } from "./agent-metrics";

test("any range and version gives exact counts, and percentiles within 1%, however the traces arrived", async () => {
  const { db, ingest } = await openFixture({ config: null });
  const random = randomLcg(0.5);
  const latency = randomLogNormal.source(random)(7, 1.5);
  const runs = times(3000, () => ({
    at: START - Math.floor(random() ** 3 * 10 * DAY),
    success: random() < 0.8,
    durationMs: random() < 0.02 ? 0 : latency(),
    configVersion: [1, 2, null][Math.floor(random() * 3)],
  }));
  for (let start = 0; start < runs.length; start += 700) {
    await ingest(
      runs.slice(start, start + 700).map((run) => ok({ ...run, startedAt: new Date(run.at).toISOString() })),
    );
  }

  const edge = fc.tuple(
    fc.constantFrom(...runs.map((run) => run.at)),
    fc.constantFrom(-1, 0, 1),
    fc.constantFrom(1, MINUTE, HOUR, DAY),
  );
  const time = edge.map(([at, nudge, unit]) => Math.floor(at / unit) * unit + nudge);
  await fc.assert(
    fc.asyncProperty(
      time,
      time,
      fc.constantFrom(undefined, 1, 2),
      fc.constantFrom(3, 96),
      async (a, b, version, points) => {
        const [from, to] = [Math.min(a, b), Math.max(a, b)];
        const inside = runs.filter(
          (run) => run.at >= from && run.at < to && (!version || run.configVersion === version),
        );
        const latencies = inside.filter((run) => run.success).map((run) => run.durationMs);
        const metrics = await agentMetrics(db.read, AGENT, { from, to }, { version, points });

        expect(metrics).toMatchObject({ runs: inside.length, failures: inside.length - latencies.length });
        for (const point of metrics.series) {
          const start = Date.parse(point.at);
          expect(point.runs).toBe(
            inside.filter((run) => run.at >= start && run.at < start + metrics.stepMs).length,
          );
        }
        if (latencies.length === 0) return;
        expect(metrics.latency.mean).toBeCloseTo(
          latencies.reduce((sum, ms) => sum + ms) / latencies.length,
          6,
        );
        for (const percent of [50, 90, 99]) {
          const exact = exactQuantile(latencies, percent / 100);
          expect(Math.abs(metrics.latency[`p${percent}`] - exact)).toBeLessThanOrEqual(exact * 0.01);
        }
      },
    ),
  );
});

test("an outage of instant failures is no speed-up", async () => {
  const fixture = await openFixture({ config: null });
  await fixture.ingest(
    times(20, ok({ durationMs: 4000 })),
    times(130, failed({ durationMs: 0, error: "429" })),
  );
  const { successRate, latency } = await agentMetrics(fixture.db.read, AGENT, {
    from: START - HOUR,
    to: START + HOUR,
  });
  expect(successRate).toBe(20 / 150);
  expect(latency.p50).toBeGreaterThan(3960);
});

test("no runs give unknown figures, not zero", async () => {
  const { db } = await openFixture();
  const metrics = await agentMetrics(db.read, AGENT, { from: START - HOUR, to: START });
  expect(metrics).toMatchObject({
    runs: 0,
    successRate: null,
    latency: { mean: null, p50: null, p90: null, p99: null },
  });
  expect(metrics.series.map((point) => point.successRate)).toEqual(times(60, null));
});

test("a crowded minute is counted exactly wherever a range cuts it, also among runs that start together", async () => {
  const { db, ingest } = await openFixture({ config: null });
  const minute = Math.floor(START / MINUTE) * MINUTE - HOUR;
  const at = (ms, count) => times(count, () => ok({ startedAt: new Date(minute + ms).toISOString() }));
  await ingest(at(10, 1), at(20, 2000), at(30, 300), at(40, 1));
  const runs = async (from, to) =>
    (await agentMetrics(db.read, AGENT, { from: minute + from, to: minute + to })).runs;

  expect([await runs(5, 45), await runs(11, 45), await runs(5, 40), await runs(20, 30)]).toEqual([
    2302, 2301, 2301, 2000,
  ]);
});
