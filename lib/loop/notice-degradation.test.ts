import { expect, test } from "vitest";
import { listIncidents } from "@/lib/diagnose/incidents/find-incidents";
import { setOutcome } from "@/lib/intake/set-outcome";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { keepPatch } from "@/lib/release/rollouts/keep-patch";
import { CONFIG, failed, ok, openFixture, times } from "@/test/fixture";

async function open(settings = null) {
  const fixture = await openFixture({ settings });
  return Object.assign(fixture, {
    incidents: async () => (await listIncidents(fixture.db.read, { limit: 50 })).items,
    /** Sends runs that look fine, and gives their ids. */
    async run(name, count, fields = {}) {
      const ids = times(count, (index) => `${name}-${index}`);
      await fixture.ingest(ids.map((id) => ok({ id, ...fields })));
      return ids;
    },
    async judge(ids, success) {
      for (const id of ids) await setOutcome(fixture.context, id, { success });
    },
  });
}

const everyNth = (nth, ids) => ids.filter((_, index) => index % nth === 0);
const NO_STRATEGY = { hexagram: { propose: false } };

test("failures on the version before a kept one open an incident, and no patch back to it", async () => {
  const fixture = await open();
  await fixture.ingest(times(100, ok({ configVersion: 1 })));
  await keepPatch(fixture.context, (await fixture.startRollout()).id, "Looks fine");
  await fixture.ingest(times(400, failed({ configVersion: 1 })));
  expect(await fixture.incidents()).toMatchObject([{ kind: "success", status: "open", patchId: null }]);
  expect(await fixture.patches("proposed")).toEqual([]);
});

test.each([
  ["soon after a version was kept proposes", 30, true],
  ["long after does not propose", 600, false],
])("an incident %s going back", async (_, goodRuns, proposes) => {
  const fixture = await open(NO_STRATEGY);
  await fixture.ingest(times(100, ok({ configVersion: 1 })));
  await keepPatch(fixture.context, (await fixture.startRollout()).id, "Looks fine");
  await fixture.ingest(times(goodRuns, ok({ configVersion: 2 })));
  await fixture.ingest(times(20, failed({ configVersion: 2 })));

  const [[incident], waiting] = [await fixture.incidents(), await fixture.patches("proposed")];
  const expected = {
    id: incident.patchId,
    title: "Go back to version 1",
    proposer: "incident",
    proposedBy: "detector",
    risk: "low",
    set: { prompt: CONFIG.prompt },
    evidence: { incidentId: incident.id },
  };
  expect(waiting).toMatchObject(proposes ? [expected] : []);
});

async function expectLinked(fixture) {
  const [[incident], patches] = [await fixture.incidents(), await fixture.patches()];
  expect(patches).toMatchObject([
    { id: incident.patchId, proposer: "hexagram", evidence: { incidentId: incident.id } },
  ]);
}

test("an incident runs the strategy, below the failure threshold too", async () => {
  const fixture = await open({ profile: { failureThreshold: 500 } });
  await fixture.ingest(times(100, ok()), times(20, failed()));
  await expectLinked(fixture);
});

test("a patch from just before the incident is linked, and the cooldown allows no second", async () => {
  const fixture = await open({ profile: { failureThreshold: 3 } });
  await fixture.ingest(times(40, (index) => (index % 4 === 3 ? failed() : ok())));
  expect([await fixture.incidents(), await fixture.patches()]).toMatchObject([[], [{}]]);
  await fixture.ingest(times(50, failed({ error: "HTTP 429" })));
  await expectLinked(fixture);
});

test("a patch that is written while the incident is open is linked", async () => {
  const fixture = await open(NO_STRATEGY);
  await fixture.ingest(times(100, ok()), times(20, failed()));
  expect(await fixture.incidents()).toMatchObject([{ patchId: null }]);
  await fixture.set({ hexagram: { propose: true } });
  await fixture.ingest(failed());
  await expectLinked(fixture);
});

test("an incident during a rollout does not run the strategy", async () => {
  const fixture = await open();
  await fixture.ingest(times(100, ok({ configVersion: 1 })));
  await fixture.startRollout();
  await fixture.ingest(times(20, failed({ configVersion: 1 })));
  expect(await fixture.incidents()).toMatchObject([{ patchId: null }]);
  expect(await fixture.events("trigger.fired")).toEqual([]);
});

test.each([5 * MINUTE, 3 * DAY])(
  "outcomes %i ms late open an incident, and close it if taken back",
  async (late) => {
    const fixture = await open();
    await fixture.run("good", 200);
    const bad = await fixture.run("bad", 30);
    fixture.now += late;
    await fixture.judge(bad, false);
    const [incident] = await fixture.incidents();
    expect(incident).toMatchObject({ kind: "success", status: "open" });
    expect(bad).toEqual(expect.arrayContaining([incident.evidence.traceIds[0]]));

    await fixture.judge(bad, true);
    expect(await fixture.incidents()).toMatchObject([{ status: "closed" }]);
  },
);

test("runs that wait for their outcomes do not close an incident that outcomes opened", async () => {
  const fixture = await open();
  await fixture.run("good", 200);
  const bad = await fixture.run("bad", 30);
  fixture.now += 10 * HOUR;
  await fixture.judge(bad, false);
  await fixture.run("unjudged", 300);
  expect(await fixture.incidents()).toMatchObject([{ status: "open" }]);

  for (const day of [1, 2]) {
    fixture.now += DAY;
    await fixture.run(`day ${day}`, 10);
  }
  expect(await fixture.incidents()).toMatchObject([{ status: "closed" }]);
});

test("a steady rate of failures, reported nightly and newest first, opens nothing", async () => {
  const fixture = await open();
  for (const day of [1, 2, 3]) {
    const ids = await fixture.run(`day ${day}`, 300);
    fixture.now += DAY;
    await fixture.judge(everyNth(5, ids).reverse(), false);
  }
  expect(await fixture.incidents()).toEqual([]);
});

test("the outcomes of a candidate's runs are not counted, even after it is kept", async () => {
  const fixture = await open();
  await fixture.run("before", 100, { configVersion: 1 });
  const patch = await fixture.startRollout();
  await fixture.run("control", 20, { configVersion: 1 });
  const candidate = await fixture.run("candidate", 20, { configVersion: 2 });
  await keepPatch(fixture.context, patch.id, "Looks fine");
  const kept = await fixture.run("kept", 20, { configVersion: 2 });
  await fixture.judge(candidate, false);
  await fixture.run("later", 64, { configVersion: 2 });
  expect(await fixture.incidents()).toEqual([]);

  await fixture.judge(kept, false);
  expect(await fixture.incidents()).toHaveLength(1);
});
