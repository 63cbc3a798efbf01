import { randomLcg, randomLogNormal } from "d3-random";
import { expect, test } from "vitest";
import { setOutcome } from "@/lib/intake/set-outcome";
import { modelsInUse } from "@/lib/observe/prices/models-in-use";
import { DAY, HOUR, MINUTE, toIso } from "@/lib/platform/core/time";
import { AGENT, ok, openFixture, START, times } from "@/test/fixture";
import { agentMetrics } from "./agent-metrics";
import { fleetSpend } from "./fleet-spend";

const call = (model, usage) => ({ steps: [{ kind: "llm", name: "chat", model, usage }] });

test("cost and tokens add up by time, version and fleet, and an unknown cost is never zero", async () => {
  const { db, ingest, context } = await openFixture();
  const usage = { inputTokens: 1000, cacheReadTokens: 400, outputTokens: 100 };
  const at = (ago) => ({ startedAt: toIso(START - ago) });
  await ingest(
    ok({ ...at(3 * HOUR + 20_000), usage: { costUsd: 100 } }),
    ok({ ...at(3 * HOUR + 5000), id: "a", configVersion: 1, ...call("gpt-4o", usage) }),
    ok({ ...at(2 * HOUR), configVersion: 1, usage: { costUsd: 0.5 } }),
    ok({ ...at(2 * HOUR), configVersion: 1 }),
    ok({ ...at(HOUR), configVersion: 2, ...call("house", usage) }),
    ok({ ...at(MINUTE), agentId: "other", usage: { costUsd: 2 } }),
  );
  await setOutcome(context, "a", { success: false });

  const range = { from: START - 3 * HOUR - 10_000, to: START };
  const metrics = await agentMetrics(db.read, AGENT, range, { points: 4 });
  expect(metrics).toMatchObject({
    cost: { totalUsd: 0.503, meanUsd: 0.2515, pricedRuns: 2, unpricedRuns: 1 },
    tokens: { runs: 2, input: 2000, cacheRead: 800, output: 200 },
    versions: [
      { version: 2, cost: { totalUsd: null, meanUsd: null, unpricedRuns: 1 } },
      { version: 1, cost: { totalUsd: 0.503, unpricedRuns: 0 } },
    ],
  });
  expect(metrics.series.map(({ cost }) => cost.totalUsd)).toEqual([0.003, null, 0.5, null]);
  expect(await fleetSpend(db.read, range)).toMatchObject({ totalUsd: 2.503, pricedRuns: 3, unpricedRuns: 1 });
  expect(await fleetSpend(db.read, { from: START + 1, to: START + 3 * DAY })).toMatchObject({
    totalUsd: null,
  });
  expect(await modelsInUse(db.read, [], START)).toMatchObject([
    { model: "house", price: null, statesCost: false },
    { model: "gpt-4o", price: { provider: "OpenAI", input: 2.5, cacheRead: 1.25 } },
  ]);
});

/** Tries a patch on runs of one call each, priced from the shipped list. Each arm gives Anthropic's usage. */
async function verdictOf(control, candidate) {
  const fixture = await openFixture();
  const patch = await fixture.startRollout();
  const size = randomLogNormal.source(randomLcg(0.3))(0, 0.3);
  const run = (configVersion, counts) => {
    const scale = size();
    const usage = Object.entries(counts).map(([name, count]) => [name, Math.round(count * scale)]);
    return ok({ configVersion, ...call("claude-haiku-4-5-20251001", Object.fromEntries(usage)) });
  };
  for (let round = 0; round < 10 && (await fixture.patch(patch)).status === "verifying"; round++) {
    await fixture.ingest(times(40, () => [run(1, control), run(2, candidate)]).flat());
    await fixture.wait();
  }
  const { status, rollout } = await fixture.patch(patch);
  return { status, summary: rollout.assessment.summary };
}

const CACHED = { input_tokens: 1000, cache_read_input_tokens: 19_000, output_tokens: 200 };
const UNCACHED = { input_tokens: 20_000, output_tokens: 200 };

test("a patch that breaks the cache is rolled back, though it uses the same tokens", async () => {
  expect(await verdictOf(CACHED, UNCACHED)).toMatchObject({
    status: "rolled_back",
    summary: expect.stringContaining("cost per run"),
  });
});

test("a patch that saves by caching is kept, though it uses twice the tokens", async () => {
  expect(await verdictOf(UNCACHED, { ...CACHED, cache_read_input_tokens: 39_000 })).toMatchObject({
    status: "kept",
  });
});
