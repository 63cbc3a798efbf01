import { randomLcg } from "d3-random";
import { expect, test } from "vitest";
import { rollouts } from "@/db";
import { setOutcome } from "@/lib/intake/set-outcome";
import { DAY } from "@/lib/platform/core/time";
import { failed, ok, openFixture, times } from "@/test/fixture";
import { advanceDueReleases } from "./advance-due-releases";
import { keepPatch } from "./keep-patch";
import { pointsOf } from "./rollout-points";

const open = (guard = {}) => openFixture({ settings: { guard, hexagram: { propose: false } } });
const pairs = (count, candidate) =>
  times(count, (index) => [ok({ configVersion: 1 }), candidate({ configVersion: 2 }, index)]).flat();

test("neither batching nor a restart changes the verdict, its figures or its plot", async () => {
  const random = randomLcg(0.3);
  const traces = times(900, () => {
    const isCandidate = random() < 0.5;
    return ok({
      configVersion: isCandidate ? 2 : 1,
      success: random() < (isCandidate ? 0.72 : 0.9),
      durationMs: 500 + random() * 500,
    });
  });
  const results = [];
  for (const size of [900, 37, 3]) {
    const fixture = await open();
    const patch = await fixture.startRollout();
    for (let start = 0; start < traces.length; start += size) {
      await fixture.ingest(traces.slice(start, start + size));
      if (start === size * 2) await fixture.restart();
    }
    const { status, rollout } = await fixture.patch(patch);
    results.push({
      status,
      reason: rollout.reason,
      assessment: rollout.assessment,
      points: await pointsOf(fixture.db.read, rollout.id),
    });
  }
  expect(results[0]).toMatchObject({
    status: "rolled_back",
    reason: expect.stringContaining("worse on success"),
  });
  expect(results[0].points.length).toBeGreaterThan(10);
  expect(results).toEqual(times(3, results[0]));
});

test("a dry run reports its verdict once, and leaves the decision to an operator", async () => {
  const fixture = await open({ dryRun: true });
  const patch = await fixture.startRollout();
  await fixture.ingest(pairs(30, failed));
  expect(await fixture.patch(patch)).toMatchObject({
    status: "verifying",
    rollout: { candidateRuns: 30, referral: { verdict: "roll_back" } },
  });
  expect(await fixture.events("rollout.referred")).toMatchObject([
    { data: { summary: expect.stringContaining("would have rolled") } },
  ]);

  await keepPatch(fixture.context, patch.id, "Those failures are expected");
  expect(await fixture.events("patch.kept")).toMatchObject([
    { actor: "tester", data: { reason: "Those failures are expected" } },
  ]);
  expect((await fixture.served()).stable.version).toBe(2);
  await expect(keepPatch(fixture.context, patch.id, "Again")).rejects.toMatchObject({ code: "conflict" });
});

test("time with no traffic is no verdict: the operator is asked, once", async () => {
  const fixture = await open();
  const patch = await fixture.startRollout();
  for (const days of [6, 1, 1]) {
    expect(await fixture.events("rollout.referred")).toHaveLength(
      fixture.now - Date.parse(patch.createdAt) >= 7 * DAY ? 1 : 0,
    );
    fixture.now += days * DAY;
    await advanceDueReleases(fixture.context);
  }
  expect(await fixture.events("rollout.referred")).toHaveLength(1);
  expect(await fixture.patch(patch)).toMatchObject({
    status: "verifying",
    rollout: { referral: { verdict: "inconclusive" } },
  });
});

test("once inconclusive, the guard no longer keeps, and still rolls back", async () => {
  const fixture = await open({ maxRuns: 5 });
  const patch = await fixture.startRollout();
  await fixture.ingest(pairs(200, ok));
  expect((await fixture.patch(patch)).status).toBe("verifying");
  await fixture.ingest(pairs(10, failed));
  expect((await fixture.patch(patch)).status).toBe("rolled_back");
});

test("a dry run goes on judging, and tells when its verdict changes", async () => {
  const fixture = await open({ dryRun: true });
  const patch = await fixture.startRollout();
  await fixture.ingest(pairs(300, ok));
  await fixture.ingest(pairs(500, failed));
  expect((await fixture.events("rollout.referred")).map(({ data }) => data.verdict)).toEqual([
    "keep",
    "roll_back",
  ]);
  expect((await fixture.patch(patch)).rollout.referral.reason).toContain("would now have rolled");
});

test("a stored state that is not valid starts again, and the agent's traces are still taken", async () => {
  const fixture = await open();
  const patch = await fixture.startRollout();
  await fixture.db.write((tx) => tx.update(rollouts).set({ guardState: { version: 99 } }));
  expect(await fixture.ingest(pairs(10, failed))).toMatchObject({ accepted: 20 });
  expect((await fixture.patch(patch)).status).toBe("rolled_back");
});

test("a revised outcome undoes what the guard had cleared", async () => {
  const fixture = await open({ dryRun: true });
  const patch = await fixture.startRollout();
  const success = async () => (await fixture.patch(patch)).rollout.assessment.readings[0];
  let count = 0;
  while ((await success())?.status !== "cleared")
    await fixture.ingest(ok({ configVersion: 1 }), ok({ id: `run-${count++}`, configVersion: 2 }));
  await setOutcome(fixture.context, "run-0", { success: false });
  const { status, harm, margin } = await success();
  expect([status, harm < margin]).toEqual(["open", true]);
});
