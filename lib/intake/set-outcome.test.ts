import { expect, test } from "vitest";
import { DAY } from "@/lib/platform/core/time";
import { agentMetrics } from "@/lib/observe/metrics/agent-metrics";
import { setPrices } from "@/lib/observe/prices/set-prices";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { AGENT, ok, openFixture, START, times } from "@/test/fixture";
import { setOutcome } from "./set-outcome";

const pairs = (count) =>
  times(count, (index) =>
    [1, 2].map((version) => ok({ id: `v${version}-${index}`, configVersion: version })),
  ).flat();

test("metrics follow the latest outcome, and the run's own is kept", async () => {
  const { ingest, context, db } = await openFixture();
  await ingest(ok({ id: "a", durationMs: 9000 }), ok({ id: "b" }));
  const metrics = () => agentMetrics(db.read, AGENT, { from: START - DAY, to: START + DAY });
  const before = await metrics();

  for (let repeat = 0; repeat < 2; repeat++)
    await setOutcome(context, "a", { success: false, source: "judge" });
  expect(await metrics()).toMatchObject({ runs: 2, successRate: 0.5, latency: { mean: 100 } });
  expect(await getTrace(db.read, "a")).toMatchObject({
    success: false,
    outcome: { source: "judge", reportedSuccess: true },
  });
  await setOutcome(context, "a", { success: true });
  expect(await metrics()).toEqual(before);
  await expect(setOutcome(context, "..", { success: true })).rejects.toMatchObject({ code: "invalid" });
});

test.each(["evidence", "classic"])("a running rollout follows outcomes, under the %s guard", async (mode) => {
  const fixture = await openFixture({ settings: { guard: { mode } } });
  await fixture.ingest(ok({ id: "earlier", configVersion: 1 }));
  const patch = await fixture.startRollout();
  await fixture.ingest(pairs(20));
  await setOutcome(fixture.context, "earlier", { success: false });
  await setOutcome(fixture.context, "v2-0", { success: false });
  expect((await fixture.patch(patch)).rollout).toMatchObject({
    candidateRuns: 20,
    assessment: { candidate: { successRate: 0.95 }, control: { runs: 20, successRate: 1 } },
  });
  for (let index = 1; index < 12; index++)
    await setOutcome(fixture.context, `v2-${index}`, { success: false });
  expect((await fixture.patch(patch)).status).toBe("rolled_back");
});

test("a guard that waits for outcomes keeps nothing on runs that are not yet judged", async () => {
  const fixture = await openFixture({ settings: { guard: { awaitOutcomes: true } } });
  const patch = await fixture.startRollout();
  const runs = pairs(100);
  await fixture.ingest(runs);
  expect((await fixture.patch(patch)).rollout.candidateRuns).toBe(0);
  await Promise.all(runs.map(({ id }) => setOutcome(fixture.context, id, { success: true })));
  await fixture.wait();
  expect((await fixture.patch(patch)).status).toBe("kept");
});

test("cost comes from the trace or the price table, and is unknown while any part is", async () => {
  const { ingest, context, db } = await openFixture();
  const call = (model, usage = {}) => ({
    kind: "llm",
    name: "reply",
    model,
    usage: { inputTokens: 1e6, outputTokens: 5e5, ...usage },
  });
  const price = (model, rate) => ({ model, inputUsdPerMillion: rate, outputUsdPerMillion: 2 * rate });
  await setPrices(context, [price("big*", 10), price("big-mini*", 1)]);
  await ingest(
    ok({ id: "known", steps: [call("big-1"), call("big-mini-1"), call("other", { costUsd: 0.5 })] }),
    ok({ id: "part", steps: [call("big-1"), call("other")] }),
  );
  const cost = async (id) => (await getTrace(db.read, id)).usage.costUsd;
  expect([await cost("known"), await cost("part")]).toEqual([22.5, null]);
  await setPrices(context, [price("big*", 10), price("other", 3)]);
  expect([await cost("known"), await cost("part")]).toEqual([22.5, 26]);
});
