import fc from "fast-check";
import { expect, test } from "vitest";
import { setOutcome } from "@/lib/intake/set-outcome";
import { SWITCH_GRACE } from "@/lib/observe/traces/runs-in-use";
import { toTraceRow } from "@/lib/observe/traces/trace-row";
import { DAY, HOUR, MINUTE, SECOND } from "@/lib/platform/core/time";
import { verifyChain } from "@/lib/platform/events/chain";
import { eventTrail } from "@/lib/platform/events/list-events";
import { AGENT, failed, ok, openFixture, times } from "@/test/fixture";
import { advanceDueReleases } from "./advance-due-releases";
import { advanceRelease } from "./advance-release";
import { keepPatch } from "./keep-patch";
import { reportVersion } from "./report-version";
import { rollBackAgent } from "./roll-back-agent";
import { isOpen } from "./rollback";
import { loadRelease } from "./update-release";

// A model of what the API promises, kept apart from the machine, is run beside the real verbs and database.

const version = fc.constantFrom("stable", "candidate", "withdrawn");
const action = fc.oneof(
  { weight: 3, arbitrary: fc.record({ type: fc.constant("approve"), share: fc.constantFrom(0.25, 0.5, 1) }) },
  {
    weight: 5,
    arbitrary: fc.record({
      type: fc.constant("runs"),
      versions: fc.uniqueArray(version, { minLength: 1 }),
      count: fc.constantFrom(1, 8, 60),
      fails: fc.boolean(),
    }),
  },
  fc.record({ type: fc.constant("outcomes"), success: fc.boolean(), count: fc.constantFrom(1, 6) }),
  {
    weight: 2,
    arbitrary: fc.record({
      type: fc.constant("report"),
      version,
      error: fc.constantFrom(null, null, "EACCES"),
    }),
  },
  fc.record({ type: fc.constant("keep") }),
  {
    weight: 2,
    arbitrary: fc.record({ type: fc.constant("rollBack"), from: version, toFirst: fc.boolean() }),
  },
  fc.record({ type: fc.constant("restart") }),
  {
    weight: 2,
    arbitrary: fc.record({ type: fc.constant("time"), ms: fc.constantFrom(10 * SECOND, HOUR, 8 * DAY) }),
  },
);

const refused = (promise) => expect(promise).rejects.toMatchObject({ code: "conflict" });

/** Each does one thing to the product, and says in `model` what must follow. */
const ACTIONS = {
  async approve(fixture, model, { share }) {
    const start = fixture.startRollout(share, { prompt: `Attempt ${++model.attempts}` });
    if (model.candidate) return refused(start);
    const { id, rollout } = await start;
    expect(rollout.version).toBe(++model.versions);
    model.candidate = { id, version: rollout.version, base: model.stable };
    model.bases.set(rollout.version, model.stable);
  },
  async runs(fixture, model, { versions, count, fails }) {
    const named = versions.map((name) => model.versionOf(name));
    const runs = times(count, () =>
      named.map((configVersion) =>
        (fails && configVersion !== model.stable ? failed : ok)({ id: `run-${model.runs++}`, configVersion }),
      ),
    );
    const isStray =
      named.includes(model.withdrawn?.version) && fixture.now > model.withdrawn.at + SWITCH_GRACE;
    await fixture.ingest(runs.flat());
    if (!isStray) return;
    const [rollback] = (await loadRelease(fixture.db.read, AGENT)).rollbacks.filter(
      ({ fromVersion }) => fromVersion === model.withdrawn.version,
    );
    expect(rollback.strayRuns).toBeGreaterThanOrEqual(count);
    // Unless the batch itself ended a rollout, which moves on to the next rollback or version.
    if (!model.candidate) expect(isOpen(rollback)).toBe(true);
  },
  async outcomes(fixture, model, { success, count }) {
    for (let index = Math.max(model.runs - count, 0); index < model.runs; index++)
      await setOutcome(fixture.context, `run-${index}`, { success });
  },
  report: (fixture, model, { version, error }) =>
    reportVersion(fixture.context, AGENT, { version: model.versionOf(version), error }),
  async keep(fixture, model) {
    const id = model.candidate?.id ?? [...model.ended.keys()].at(-1);
    if (!id) return;
    const keeping = keepPatch(fixture.context, id, "By hand");
    if (!model.candidate) return refused(keeping);
    await keeping;
    model.end("kept", fixture.now);
  },
  async rollBack(fixture, model, { from, toFirst }) {
    const [fromVersion, inUse] = [model.versionOf(from), model.candidate?.version ?? model.stable];
    const request = rollBackAgent(fixture.context, AGENT, {
      reason: "By hand",
      fromVersion,
      toVersion: toFirst ? 1 : null,
    });
    if (fromVersion !== inUse || inUse === 1) return refused(request);
    const toVersion = toFirst ? 1 : model.bases.get(inUse);
    expect(await request).toMatchObject({ fromVersion, toVersion, status: "decided" });
    if (model.candidate) model.end("rolled_back", fixture.now);
    Object.assign(model, { stable: toVersion, withdrawn: { version: inUse, at: fixture.now } });
  },
  restart: (fixture) => fixture.restart(),
  async time(fixture, _model, { ms }) {
    fixture.now += ms;
    await advanceDueReleases(fixture.context);
  },
};

function newModel() {
  return {
    ...{ stable: 1, versions: 1, attempts: 0, runs: 0, candidate: null, withdrawn: null },
    ...{ bases: new Map(), ended: new Map(), records: new Map() },
    versionOf(name) {
      return (name === "stable" ? null : this[name]?.version) ?? this.stable;
    },
    end(status, at) {
      const { id, version } = this.candidate;
      this.ended.set(id, { status, version });
      this.candidate = null;
      if (status === "kept") this.stable = version;
      else this.withdrawn = { version, at };
    },
    isInEffect(version, at = this.stable) {
      return at === version || (at > 1 && this.isInEffect(version, this.bases.get(at)));
    },
  };
}

async function checkInvariants(fixture, model, { type }, dryRun) {
  const patches = await fixture.patches();
  const running = patches.find(({ id }) => id === model.candidate?.id);
  if (running && running.status !== "verifying") {
    // Only evidence ends a rollout unasked, and never in a dry run.
    expect([dryRun, type]).toEqual([false, expect.stringMatching(/runs|outcomes|time/)]);
    model.end(running.status, fixture.now);
  }

  const { stable, candidate } = await fixture.served();
  expect([stable.version, candidate?.version]).toEqual([model.stable, model.candidate?.version]);
  expect(patches.filter(({ status }) => status === "verifying").map(({ id }) => id)).toEqual(
    model.candidate ? [model.candidate.id] : [],
  );

  const events = await fixture.events();
  const eventsOf = (key, id, ...types) =>
    events.filter((event) => event.data[key] === id && types.includes(event.type));
  for (const { id, status, baseVersion, revertedAt, rollout } of patches) {
    if (status === "proposed") expect(baseVersion).toBe(model.stable);
    const ended = model.ended.get(id);
    const verdicts = eventsOf("patchId", id, "patch.kept", "patch.rolled_back").map((event) => event.type);
    expect(verdicts).toEqual(ended ? [`patch.${ended.status}`] : []);
    if (!ended) continue;
    if (!model.records.has(id)) model.records.set(id, rollout);
    expect({ status, rollout }).toEqual({ status: ended.status, rollout: model.records.get(id) });
    expect(revertedAt !== null).toBe(status === "kept" && !model.isInEffect(ended.version));
  }

  const LAST_EVENTS = {
    decided: /decided|reopened/,
    confirmed: /confirmed/,
    failed: /failed/,
    superseded: /decided|reopened|failed/,
  };
  for (const [index, rollback] of (await loadRelease(fixture.db.read, AGENT)).rollbacks.entries()) {
    const own = eventsOf(
      "rollbackId",
      rollback.id,
      ...["decided", "confirmed", "failed", "reopened"].map((name) => `rollback.${name}`),
    );
    expect(own.at(-1).type).toMatch(LAST_EVENTS[rollback.status]);
    expect(rollback.confirmedAt !== null).toBe(rollback.status === "confirmed");
    // Nobody is left waiting for a version that is no longer the one to run.
    if (isOpen(rollback) && rollback.strayRuns === 0)
      expect([index, rollback.toVersion]).toEqual([0, model.stable]);
  }
}

test("the invariants hold after every step, in any order of events", async () => {
  const guard = fc.record({
    mode: fc.constantFrom("evidence", "classic"),
    dryRun: fc.constantFrom(false, false, true),
  });
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(guard, fc.array(action, { minLength: 25, maxLength: 40 }), async (guard, actions) => {
      const [fixture, model] = [
        await openFixture({ settings: { guard, hexagram: { propose: false } } }),
        newModel(),
      ];
      for (const step of actions) {
        await ACTIONS[step.type](fixture, model, step);
        await checkInvariants(fixture, model, step, guard.dryRun);
      }
      expect(await verifyChain(eventTrail(fixture.db.read, {}))).toMatchObject({ fault: null });
      for (const { type } of await fixture.events()) seen.add(type);
    }),
    { numRuns: process.env.RATCHET_DATABASE_URL ? 8 : 30 },
  );
  // The walk is worth something only if it gets to these.
  expect([...seen]).toEqual(
    expect.arrayContaining(["patch.kept", "patch.rolled_back", "rollback.confirmed", "rollback.reopened"]),
  );
}, 120_000);

test("a step leaves the state that it was given as it is, and gives the same result again", async () => {
  const fixture = await openFixture();
  await fixture.startRollout();
  const release = await loadRelease(fixture.db.read, AGENT);
  const [copy, world] = [
    structuredClone(release),
    { now: fixture.now + MINUTE, newId: () => "id", readRecord: () => undefined },
  ];
  const changes = times(20, (index) => ({
    before: null,
    after: { ...toTraceRow(failed({ id: `${index}`, configVersion: 2 }), world.now, []), seq: index + 1 },
  }));
  const first = advanceRelease(release, { type: "runs", changes }, world);
  expect(first.events.map(({ type }) => type)).toEqual(["patch.rolled_back", "rollback.decided"]);
  expect([release, advanceRelease(release, { type: "runs", changes }, world)]).toEqual([copy, first]);
});
