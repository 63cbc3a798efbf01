import { randomLcg } from "d3-random";
import { expect, test } from "vitest";
import { guardRecords, rollouts } from "@/db";
import { recurringProblems } from "@/lib/diagnose/diagnosis/recurring-problems";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { setOutcome } from "@/lib/intake/set-outcome";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { AGENT, failed, ok, openFixture, START, times } from "@/test/fixture";
import { advanceDueReleases } from "./advance-due-releases";
import { approvePatch } from "./approve-patch";
import { keepPatch } from "./keep-patch";
import { reportStarts } from "./report-starts";
import { pointsOf } from "./rollout-points";

const open = (guard = {}) => openFixture({ settings: { guard, hexagram: { propose: false } } });
const pairs = (count, candidate) =>
  times(count, (index) => [ok({ configVersion: 1 }), candidate({ configVersion: 2 }, index)]).flat();

test("neither batching nor a restart changes the verdict, its figures or its plot", async () => {
  const random = randomLcg(0.3);
  const traces = times(900, (index) => {
    const isCandidate = random() < 0.5;
    return ok({
      startedAt: new Date(START - HOUR + index * 300).toISOString(),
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
      await ingestTraces(fixture.context, traces.slice(start, start + size));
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

test("a patch that aims at a problem is proven on that problem's rate, once the runs are checked", async () => {
  const fixture = await open();
  const call = (error) => ({
    steps: [{ kind: "tool", name: "find", output: error ? { error } : { id: 1 } }],
  });
  await fixture.ingest(times(5, ok({ configVersion: 1, ...call("No such order") })));
  await fixture.wait();
  const [problem] = await recurringProblems(fixture.db.read, AGENT, { from: START, to: fixture.now });
  const patch = await approvePatch(
    fixture.context,
    (await fixture.propose(undefined, { problemKey: problem.key })).id,
    0.5,
  );
  await fixture.ingest(
    times(200, (index) => [
      ok({ configVersion: 1, ...call(index % 3 === 0 && "No such order") }),
      ok({ configVersion: 2, ...call() }),
    ]).flat(),
  );
  fixture.now += MINUTE;
  await advanceDueReleases(fixture.context);
  expect((await fixture.patch(patch)).rollout).toMatchObject({ prove: true, verdict: null });
  await fixture.wait();
  expect(await fixture.patch(patch)).toMatchObject({
    status: "kept",
    rollout: { verdict: "better", reason: expect.stringContaining(problem.title) },
  });
  expect(await fixture.db.read.select().from(guardRecords)).toEqual([]);
});

test.each([
  [false, "kept"],
  [true, "rolled_back"],
])("with requireBetter %s, a harmless and useless patch is %s", async (requireBetter, status) => {
  const fixture = await open({ requireBetter });
  const patch = await fixture.startRollout();
  await fixture.ingest(pairs(300, ok));
  await fixture.wait();
  expect(await fixture.patch(patch)).toMatchObject({ status, rollout: { verdict: "no_worse" } });
});

test("a trade-off is left to an operator, and is still rolled back if it then fails", async () => {
  const fixture = await open();
  const patch = await fixture.startRollout();
  const costs = (costUsd) => ({ usage: { costUsd } });
  await fixture.ingest(
    times(200, (index) => [
      ok({ configVersion: 1, success: index % 4 > 0, ...costs(0.01) }),
      ok({ configVersion: 2, ...costs(0.03) }),
    ]).flat(),
  );
  await fixture.wait();
  expect(await fixture.patch(patch)).toMatchObject({
    status: "verifying",
    rollout: { verdict: "trade_off", referral: { verdict: "trade_off" } },
  });
  await fixture.ingest(pairs(30, failed));
  expect(await fixture.patch(patch)).toMatchObject({ status: "rolled_back", rollout: { verdict: "worse" } });
});

test("runs that start and never report roll a patch back, in their sessions and across a restart", async () => {
  const fixture = await open();
  await fixture.ingest(times(30, ok({ configVersion: 1 })));
  const patch = await fixture.startRollout();
  await fixture.ingest(times(40, (index) => ok({ configVersion: 1, sessionId: `c${index}` })));
  const runs = times(40, (index) => ({
    id: `lost-${index}`,
    configVersion: 2,
    startedAt: fixture.now - 200,
    ageMs: 200,
    sessionId: `s${index % 20}`,
    task: null,
  }));
  await reportStarts(fixture.context, AGENT, { runs });
  await fixture.restart();
  await fixture.wait();
  expect(await fixture.patch(patch)).toMatchObject({
    status: "rolled_back",
    rollout: {
      reason: expect.stringContaining("never reported"),
      assessment: { candidate: { overdue: 40, sessions: 20 } },
    },
  });
});

test("runs with no start time that are longer than the rollout is old are judged in their order", async () => {
  const fixture = await open();
  const patch = await fixture.startRollout();
  await fixture.ingest(
    times(200, [
      ok({ configVersion: 1, durationMs: 60_000 }),
      ok({ configVersion: 2, durationMs: 40_000 }),
    ]).flat(),
  );
  expect((await fixture.patch(patch)).status).toBe("kept");
});
