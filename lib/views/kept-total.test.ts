import { eq } from "drizzle-orm";
import { expect, test } from "vitest";
import { rollouts } from "@/db";
import { transact } from "@/lib/platform/core/context";
import { versionHistory } from "@/lib/release/patches/version-history";
import { keepPatch } from "@/lib/release/rollouts/keep-patch";
import { AGENT, openFixture } from "@/test/fixture";
import { keptTotal } from "./kept-total";

async function open() {
  const fixture = await openFixture();
  /** Keeps a patch, with the record that a guard would have left. */
  async function keep(
    prompt,
    { rates = [0.8, 0.9], runs = 100, rises = {}, verdict = "no_worse", ...rest } = {},
  ) {
    const { rollout } = await keepPatch(
      fixture.context,
      (await fixture.startRollout(0.5, { prompt })).id,
      "Fine",
    );
    const [control, candidate] = rates.map((successRate) => ({ runs, successRate, meanLatencyMs: 100 }));
    const others = { status: "cleared", margin: 0.2, lower: -1, upper: 1, candidate: 1, control: 1 };
    const readings = Object.entries(rises).map(([metric, harm]) => ({ metric, harm, ...others }));
    const assessment = {
      ...rollout.assessment,
      control,
      candidate,
      readings,
      controlSource: "concurrent",
      ...rest,
    };
    await transact(fixture.context, ({ tx }) =>
      tx.update(rollouts).set({ assessment, verdict }).where(eq(rollouts.id, rollout.id)),
    );
  }
  const total = async () => keptTotal(fixture.db.read, AGENT, (await fixture.agent()).stableVersion);
  return { fixture, keep, total };
}

test("gains in success are summed, and rises multiplied, over the patches with a concurrent control", async () => {
  const { fixture, keep, total } = await open();
  expect(await total()).toEqual({ kept: 0, better: 0, success: null, latency: null, cost: null });
  await keep("A", { rises: { latency: 0.1, cost: 0.15 }, verdict: "better" });
  await keep("B", { rates: [0.9, 0.88], rises: { latency: -0.5 } });
  await keep("C", { rises: { latency: 3 }, controlSource: "earlier" });
  await keep("D", { rates: [0, 1], runs: 1, verdict: null });
  expect(await total()).toEqual({
    kept: 4,
    better: 1,
    success: { change: expect.closeTo(0.08), patches: 2, noise: expect.closeTo(0.133) },
    latency: { change: expect.closeTo(-0.45), patches: 2 },
    cost: { change: expect.closeTo(0.15), patches: 1 },
  });
  const { items } = await versionHistory(fixture.db.read, AGENT, { limit: 10 });
  expect(items.map(({ verdict }) => verdict)).toEqual([null, "no_worse", "no_worse", "better", null]);
});

test("neither a reverted patch nor the patch that reverted it counts", async () => {
  const { keep, total } = await open();
  await keep("A");
  await keep("B", { rates: [0.9, 0.87] });
  await keep("A", { rates: [0.6, 0.9], verdict: "better" });
  expect(await total()).toMatchObject({ kept: 1, better: 0, success: { change: expect.closeTo(0.1) } });
});
