import { describe, expect, test } from "vitest";
import { agentHexagram } from "@/lib/diagnose/hexagram/agent-hexagram";
import { HOUR } from "@/lib/platform/core/time";
import { changelog } from "@/lib/release/patches/changelog";
import { measureEffects } from "@/lib/release/patches/measure-effects";
import { rejectPatch } from "@/lib/release/patches/reject-patch";
import { AGENT, CONFIG, failed, ok, openFixture, START, times } from "@/test/fixture";
import { approvePatch } from "./approve-patch";
import { rollBackAgent } from "./roll-back-agent";

const open = () => openFixture({ settings: { guard: { mode: "classic" }, hexagram: { propose: false } } });
const conflict = { code: "conflict" };

async function keep(fixture, set) {
  const { rollout } = await fixture.startRollout(0.5, set);
  await fixture.ingest(times(100, ok({ configVersion: rollout.version })));
}

describe("proposing", () => {
  test.each([
    [{ timeoutMs: 1000 }, {}, "changes nothing"],
    [{ timeoutMs: 5 }, { baseVersion: 7 }, "baseVersion: is 7"],
    [{ timeoutMs: 5 }, { agentId: "nobody" }, "no agent"],
  ])("%j with %j is refused", async (set, fields, message) => {
    const fixture = await open();
    await expect(fixture.propose(set, fields)).rejects.toThrow(message);
    expect(await fixture.events("patch.proposed")).toEqual([]);
  });

  test("a rejected patch records who and why, and is final", async () => {
    const fixture = await open();
    const { id } = await fixture.propose();
    expect(await rejectPatch(fixture.context, id, "Too wordy")).toMatchObject({
      status: "rejected",
      rollout: null,
    });
    expect(await fixture.events("patch.rejected")).toMatchObject([
      { actor: "tester", data: { reason: "Too wordy" } },
    ]);
    await expect(approvePatch(fixture.context, id, 0.5)).rejects.toMatchObject(conflict);
  });
});

describe("a rollout", () => {
  test("is made once when operators approve at once", async () => {
    const fixture = await open();
    const [a, b] = [await fixture.propose({ retryLimit: 2 }), await fixture.propose({ retryLimit: 3 })];
    const results = await Promise.allSettled(
      [a, a, b].map(({ id }) => approvePatch(fixture.context, id, 0.25)),
    );
    expect(results).toMatchObject([{ status: "fulfilled" }, { reason: conflict }, { reason: conflict }]);
    expect(await fixture.served()).toEqual({
      stable: { version: 1, config: CONFIG },
      candidate: {
        version: 2,
        config: { ...CONFIG, retryLimit: 2 },
        share: 0.25,
        rolloutId: results[0].value.rollout.id,
      },
    });
    expect(await fixture.events("patch.approved")).toHaveLength(1);
  });

  test("counts runs once, for the version they name, and not those from before it", async () => {
    const fixture = await open();
    const patch = await fixture.startRollout();
    const late = ok({ configVersion: 1, startedAt: new Date(START - HOUR).toISOString() });
    const twice = ok({ id: "twice", configVersion: 2 });
    await fixture.ingest(
      twice,
      twice,
      times(3, ok({ configVersion: 1 })),
      ok(),
      ok({ configVersion: 9 }),
      late,
    );
    await fixture.ingest(twice);
    expect((await fixture.patch(patch)).rollout).toMatchObject({ candidateRuns: 1, controlRuns: 3 });
  });

  test("at share 1 has the base version's earlier runs as its control", async () => {
    const fixture = await open();
    await fixture.ingest(times(30, ok({ configVersion: 1 })));
    const patch = await fixture.startRollout(1);
    await fixture.ingest(times(10, ok({ configVersion: 2, durationMs: 200 })));
    expect(await fixture.patch(patch)).toMatchObject({ status: "rolled_back", rollout: { controlRuns: 30 } });
  });

  test("stops counting at its verdict, which outlasts a restart and later runs", async () => {
    const fixture = await open();
    const patch = await fixture.startRollout();
    await fixture.ingest(times(3, failed({ configVersion: 2 })));
    await fixture.restart();
    await fixture.ingest(times(4, failed({ configVersion: 2 })), times(200, ok({ configVersion: 2 })));
    await fixture.ingest(times(200, ok({ configVersion: 2 })));

    expect(await fixture.patch(patch)).toMatchObject({
      status: "rolled_back",
      rollout: { candidateRuns: 5 },
    });
    expect(await fixture.served()).toMatchObject({ stable: { version: 1 }, candidate: null });
    expect((await fixture.events()).slice(-2)).toMatchObject([
      { type: "patch.rolled_back", actor: "guard", data: { candidate: { runs: 5, successRate: 0 } } },
      { type: "rollback.decided", actor: "guard", data: { fromVersion: 2, toVersion: 1 } },
    ]);
  });

  test("that is kept moves the pointer, and makes waiting patches stale", async () => {
    const fixture = await open();
    const waiting = await fixture.propose({ retryLimit: 3 });
    await keep(fixture, { retryLimit: 2 });
    expect(await fixture.served()).toMatchObject({
      stable: { version: 2, config: { retryLimit: 2 } },
      candidate: null,
    });
    expect((await fixture.patch(waiting)).status).toBe("stale");
    await expect(approvePatch(fixture.context, waiting.id, 0.5)).rejects.toMatchObject(conflict);
  });
});

describe("a manual rollback", () => {
  test("ends a running rollout and leaves stable alone", async () => {
    const fixture = await open();
    await keep(fixture, { retryLimit: 2 });
    const patch = await fixture.startRollout();
    await rollBackAgent(fixture.context, AGENT, { reason: "A bad feeling" });
    expect(await fixture.patch(patch)).toMatchObject({
      status: "rolled_back",
      rollout: { reason: "A bad feeling" },
    });
    expect(await fixture.served()).toMatchObject({ stable: { version: 2 }, candidate: null });
  });

  test("walks back one version at a time, and versions keep rising afterwards", async () => {
    const fixture = await open();
    await keep(fixture, { retryLimit: 2 });
    await keep(fixture, { retryLimit: 3 });
    const back = (fields) => rollBackAgent(fixture.context, AGENT, { reason: "Undo", ...fields });
    expect(await back()).toMatchObject({ fromVersion: 3, toVersion: 2, status: "decided" });
    expect(await back()).toMatchObject({ fromVersion: 2, toVersion: 1 });
    await expect(back()).rejects.toMatchObject(conflict);
    await expect(back({ toVersion: 1 })).rejects.toMatchObject(conflict);
    await expect(back({ toVersion: 9 })).rejects.toMatchObject({ code: "not_found" });
    expect((await fixture.startRollout()).rollout.version).toBe(4);
  });

  test("that comes a moment after the guard's is refused, and leaves the good version alone", async () => {
    const fixture = await open();
    await keep(fixture, { retryLimit: 2 });
    await fixture.startRollout();
    await fixture.ingest(times(5, failed({ configVersion: 3 })));
    await expect(
      rollBackAgent(fixture.context, AGENT, { reason: "Late", fromVersion: 3 }),
    ).rejects.toMatchObject({
      ...conflict,
      message: expect.stringContaining("version 2 is stable"),
    });
    expect((await fixture.served()).stable.version).toBe(2);
  });

  test.each([
    ["by hand", (fixture) => rollBackAgent(fixture.context, AGENT, { reason: "Undo" })],
    ["by a patch that goes back", (fixture) => keep(fixture, { retryLimit: CONFIG.retryLimit })],
  ])("of a kept patch %s shows it as reverted, and it is not measured", async (_, undo) => {
    const fixture = await open();
    await keep(fixture, { retryLimit: 2 });
    const [patch] = await fixture.patches();
    await undo(fixture);
    fixture.now += 8 * 24 * HOUR;
    await measureEffects(fixture.context);
    expect(await fixture.patch(patch)).toMatchObject({
      status: "kept",
      revertedAt: expect.any(String),
      effects: [],
    });
    let text = "";
    for await (const part of changelog(fixture.db.read, AGENT)) text += part;
    expect(text.match(/\(v\d\).*reverted/g)).toEqual([expect.stringContaining("(v2)")]);

    await rollBackAgent(fixture.context, AGENT, { reason: "It was good", toVersion: 2 });
    expect((await fixture.patch(patch)).revertedAt).toBeNull();
  });

  test("leaves a state that is read from what is in use, and the past as it was", async () => {
    const fixture = await open();
    await fixture.ingest(times(30, ok({ configVersion: 1 })));
    await fixture.set({ guard: { dryRun: true } });
    await fixture.startRollout();
    await fixture.ingest(times(200, failed({ configVersion: 2 })));
    const health = async (to) => (await agentHexagram(fixture.db.read, await fixture.agent(), to)).health;
    const during = (fixture.now += 1000);
    await rollBackAgent(fixture.context, AGENT, { reason: "Worse" });
    await fixture.ingest(times(20, failed({ configVersion: 2, durationMs: 3000 })));
    expect([await health(during), await health()]).toEqual(["degraded", "healthy"]);

    fixture.now += HOUR;
    await fixture.ingest(times(20, failed({ configVersion: 2 })));
    expect(await health()).toBe("degraded");
  });

  test("to a named version also ends the rollout", async () => {
    const fixture = await open();
    await keep(fixture, { retryLimit: 2 });
    await fixture.startRollout();
    await rollBackAgent(fixture.context, AGENT, { reason: "Start over", toVersion: 1 });
    expect(await fixture.served()).toEqual({ stable: { version: 1, config: CONFIG }, candidate: null });
  });
});
