import { expect, test } from "vitest";
import { agentProfile } from "@/lib/diagnose/incidents/profile";
import { DAY, HOUR } from "@/lib/platform/core/time";
import { rejectPatch } from "@/lib/release/patches/reject-patch";
import { rollBackAgent } from "@/lib/release/rollouts/roll-back-agent";
import { AGENT, failed, ok, openFixture, START, times } from "@/test/fixture";
import { agentAdvice } from "./agent-advice";
import { openTrigger } from "./open-trigger";

const outage = () => [...times(10, ok()), ...times(6, failed())];

test.each([
  [2, {}, ["low", 2, 72, 12]],
  [3, {}, ["medium", 3, 24, 6]],
  [10, {}, ["medium", 3, 24, 6]],
  [11, {}, ["high", 5, 48, 3]],
  [11, { critical: true }, ["critical", 1, 24, 6]],
  [11, { profile: { failureThreshold: 9, windowHours: 1, cooldownHours: 0 } }, ["manual", 9, 1, 0]],
])("%i runs a day with %j give the profile %j", async (runs, settings, expected) => {
  const fixture = await openFixture({ settings });
  await fixture.ingest(
    times(runs, ok()),
    times(20, ok({ startedAt: new Date(START - 2 * DAY).toISOString() })),
  );
  expect(Object.values(await agentProfile(fixture.db.read, await fixture.agent(), fixture.now))).toEqual(
    expected,
  );
});

test("the failure that reaches the threshold opens one patch, with its evidence", async () => {
  const fixture = await openFixture();
  await fixture.ingest(times(10, ok()), times(4, failed()));
  expect(await fixture.patches()).toEqual([]);

  await fixture.ingest(failed({ id: "fifth" }));
  await fixture.ingest(times(5, failed()));
  const [patch, ...others] = await fixture.patches();
  expect(others).toEqual([]);
  expect(patch).toMatchObject({
    status: "proposed",
    proposer: "hexagram",
    set: { timeoutMs: 1250, fallbackEnabled: true },
  });
  expect(patch.evidence.traceIds[0]).toBe("fifth");
  expect((await fixture.events()).slice(1)).toMatchObject([
    { type: "trigger.fired", actor: "hexagram", data: { failures: 5 } },
    { type: "patch.proposed", actor: "hexagram", data: { patchId: patch.id } },
  ]);
});

test("a busy, healthy agent gets no patch, and no cooldown that would hide a real outage", async () => {
  const fixture = await openFixture();
  for (let batch = 0; batch < 10; batch++) await fixture.ingest(failed(), times(49, ok()));
  expect(await fixture.events("trigger.fired")).toEqual([]);
  await fixture.ingest(times(20, failed()));
  expect(await fixture.patches()).toHaveLength(1);
});

test("failures outside the window trigger nothing", async () => {
  const fixture = await openFixture();
  await fixture.ingest(times(30, failed({ startedAt: new Date(START - 4 * DAY).toISOString() })));
  expect(await fixture.events("trigger.fired")).toEqual([]);
});

test("a different patch waits for the cooldown to end", async () => {
  const fixture = await openFixture();
  await fixture.ingest(outage());
  const limited = times(50, failed({ error: "HTTP 429" }));
  await fixture.ingest(limited);
  expect(await fixture.patches()).toHaveLength(1);
  fixture.now += 3 * HOUR;
  await fixture.ingest(limited);
  expect(await fixture.patches()).toMatchObject([{ set: { retryLimit: 0 } }, {}]);
});

test.each([
  ["waiting", async () => {}],
  ["rejected", (fixture, patch) => rejectPatch(fixture.context, patch.id, "No")],
])("a patch that is %s is not opened again after the cooldown", async (_, decide) => {
  const fixture = await openFixture();
  await fixture.ingest(outage());
  await decide(fixture, (await fixture.patches())[0]);
  fixture.now += DAY;
  await fixture.ingest(outage());
  expect(await fixture.patches()).toHaveLength(1);
});

test("auto approval starts a guarded rollout; once rolled back, the patch stays away for a week", async () => {
  const fixture = await openFixture({ settings: { approval: "auto" } });
  await fixture.ingest(outage());
  expect(await fixture.patches()).toMatchObject([{ status: "verifying", rollout: { share: 0.5 } }]);
  expect(await fixture.events("patch.approved")).toMatchObject([{ actor: "auto-approval" }]);

  fixture.now += DAY;
  await fixture.ingest(times(50, failed({ error: "HTTP 429" })));
  expect(await fixture.patches()).toHaveLength(1);

  await rollBackAgent(fixture.context, AGENT, { reason: "Worse" });
  fixture.now += 3 * DAY;
  await fixture.ingest(times(40, ok()), outage());
  expect(await fixture.patches()).toHaveLength(1);
  fixture.now += 5 * DAY;
  await fixture.ingest(outage());
  expect(await fixture.patches()).toHaveLength(2);
});

test("an agent that requires a second person gets no auto approval", async () => {
  const fixture = await openFixture({ settings: { approval: "auto", requireSecondPerson: true } });
  await fixture.ingest(outage());
  expect(await fixture.patches()).toMatchObject([{ status: "proposed" }]);
});

test("auto approval passes over Kun, and over patches from anyone else", async () => {
  const fixture = await openFixture({ config: { maxToolFanout: 4 }, settings: { approval: "auto" } });
  await fixture.ingest(
    ["timeout", "unknown tool", "handoff failed", "quota"].flatMap((error) => times(4, failed({ error }))),
  );
  await fixture.propose({ maxToolFanout: 2 }, { strategy: "mine" });
  expect(await fixture.patches()).toMatchObject([
    { status: "proposed", proposer: "strategy" },
    { status: "proposed", evidence: { hexagram: { name: "Kun" } } },
  ]);
});

test("with no knob to turn there is advice, recorded once, and no patch", async () => {
  const fixture = await openFixture({ config: { prompt: "p" } });
  await fixture.ingest(outage());
  await fixture.ingest(failed());
  expect(await fixture.patches()).toEqual([]);
  expect(await fixture.events("trigger.fired")).toHaveLength(1);
  expect(await agentAdvice(fixture.db.read, await fixture.agent())).toEqual({
    text: expect.stringContaining("provider"),
    whyNoPatch: expect.stringContaining("none of the knobs"),
  });
});

test("a strategy of the user's sees the trigger until it answers, and obeys the cooldown", async () => {
  const fixture = await openFixture({ settings: { hexagram: { propose: false } } });
  const trigger = async () => openTrigger(fixture.db.read, await fixture.agent(), fixture.now);
  expect(await trigger()).toBeNull();
  await fixture.ingest(outage());
  expect(await trigger()).toMatchObject({ version: 1, failures: 6, config: { retryLimit: 1 } });

  await fixture.propose({ retryLimit: 2 }, { strategy: "mine" });
  expect(await trigger()).toBeNull();
  await expect(fixture.propose({ retryLimit: 3 }, { strategy: "mine" })).rejects.toThrow("cooldown");
  expect(await fixture.patches()).toMatchObject([{ proposedBy: "mine" }]);
});

test.each([
  [{ critical: true }, 1],
  [{ profile: { failureThreshold: 1 } }, 1],
  [{}, 0],
])("with %j, failures before there is a state give %i triggers, and no patch", async (settings, count) => {
  const fixture = await openFixture({ settings });
  await fixture.ingest(failed());
  const trigger = await openTrigger(fixture.db.read, await fixture.agent(), fixture.now);
  expect(trigger && [trigger.failures, trigger.hexagram.health]).toEqual(count ? [1, "unknown"] : null);
  await fixture.ingest(failed());
  expect(await fixture.events("trigger.fired")).toHaveLength(count);
  expect(await fixture.patches()).toEqual([]);
});

test("knobs are found, and turned, under the config's own spelling", async () => {
  const fixture = await openFixture({ config: { timeout_ms: 1000, FALLBACK_ENABLED: false } });
  await fixture.ingest(outage());
  expect((await fixture.patches())[0].set).toEqual({ timeout_ms: 1250, FALLBACK_ENABLED: true });
});

test("a slowdown triggers at once, just after failures that the learned target excused", async () => {
  const fixture = await openFixture();
  await fixture.ingest(times(5, failed()));
  fixture.now += 4 * HOUR;
  await fixture.ingest(times(150, ok({ durationMs: 4000 })));
  const fired = (await fixture.events("trigger.fired")).length;
  for (let count = 0; count < 2; count++) await fixture.ingest(failed({ durationMs: 1 }));
  expect(await fixture.events("trigger.fired")).toHaveLength(fired);

  await fixture.ingest(times(10, ok({ durationMs: 7000 })), failed({ durationMs: 1 }));
  const [event] = (await fixture.events("trigger.fired")).slice(fired);
  expect(event.data.summary).toContain("Efficiency is weak");
});
