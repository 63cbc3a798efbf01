import { expect, test } from "vitest";
import { rankedProblems } from "@/lib/diagnose/diagnosis/ranked-problems";
import { closeIncident } from "@/lib/diagnose/incidents/close-incident";
import { listIncidents } from "@/lib/diagnose/incidents/find-incidents";
import { openIncident } from "@/lib/diagnose/incidents/open-incident";
import { scoredMetrics } from "@/lib/observe/metrics/scored-metrics";
import { transact } from "@/lib/platform/core/context";
import { DAY, HOUR, MINUTE, toIso } from "@/lib/platform/core/time";
import { openTrigger } from "@/lib/propose/open-trigger";
import { submitPatch } from "@/lib/propose/submit-patch";
import { gatherEvidence } from "@/lib/propose/suggestions/gather-evidence";
import { keepPatch } from "@/lib/release/rollouts/keep-patch";
import { agentTimeline } from "@/lib/views/agent-timeline";
import { fleetView } from "@/lib/views/fleet-view";
import { seeded } from "@/bench/incidents/traffic";
import { AGENT, ok, openFixture, START, times } from "@/test/fixture";
import { noticeScores } from "./notice-degradation";
import { recordScores } from "./record-scores";

const COUNTED = { scores: { done: { better: "higher" } } };
const PATCH = { agentId: AGENT, title: "A change", rationale: "A reason", set: { prompt: "Try harder." } };
const RANGE = { from: START - DAY, to: START + DAY };
const mostly = (index) => Number(index % 10 !== 0);
const seldom = (index) => Number(index % 5 === 0);

async function open(settings = COUNTED) {
  const fixture = await openFixture({ settings });
  const record = (scores) =>
    transact(fixture.context, (write) =>
      recordScores(
        write,
        scores.map((score) => ({ source: "test", rank: 0, ...score })),
      ),
    );
  const helpers = {
    record,
    async run(prefix, count, fields = {}) {
      const ids = times(count, (index) => `${prefix}-${index}`);
      await fixture.ingest(ids.map((id) => ok({ id, configVersion: 1, ...fields })));
      return ids;
    },
    score: (ids, valueOf, fields = {}) =>
      record(ids.map((traceId, index) => ({ traceId, name: "done", value: valueOf(index), ...fields }))),
    scored: async (prefix, count, valueOf, fields = {}) =>
      helpers.score(await helpers.run(prefix, count, fields), valueOf),
    async look() {
      fixture.now += MINUTE;
      while (await noticeScores(fixture.context));
      return (await listIncidents(fixture.db.read, { limit: 50 })).items;
    },
    async fall() {
      await helpers.scored("good", 200, mostly);
      await helpers.scored("bad", 40, seldom);
      return helpers.look();
    },
  };
  return Object.assign(fixture, helpers);
}

test("a fall in a counted score opens an incident, and its recovery closes it", async () => {
  const fixture = await open();
  await fixture.scored("good", 200, mostly);
  expect(await fixture.look()).toEqual([]);
  await fixture.scored("bad", 40, seldom, { steps: [{ kind: "llm", name: "chat", model: "small" }] });
  const [incident] = await fixture.look();
  expect(incident).toMatchObject({ kind: "score", title: 'The score "done" fell', problemKey: "score:done" });
  expect(incident.summary).toMatch(/from 90(\.\d)?% to (1|2)\d(\.\d)?%/);
  expect(incident.evidence.traceIds[0]).toBe("bad-39");
  expect(incident.evidence.changes).toMatchObject([{ kind: "model" }]);
  expect((await fleetView(fixture.db.read, RANGE, {}, fixture.now)).byHealth).toMatchObject({
    degraded: 1,
    healthy: 0,
  });

  await fixture.scored("worse", 20, seldom);
  expect(await fixture.look()).toMatchObject([{ status: "open" }]);
  await fixture.scored("back", 100, mostly);
  expect(await fixture.look()).toMatchObject([
    { status: "closed", closedReason: expect.stringContaining("is back at") },
  ]);
  await fixture.scored("again", 40, seldom);
  expect(await fixture.look()).toMatchObject([{ status: "open" }, { status: "closed" }]);
});

test("a score that is named later starts with its history, and one that stops counting loses its incident", async () => {
  const fixture = await open(null);
  expect(await fixture.fall()).toEqual([]);
  await fixture.set(COUNTED);
  expect(await fixture.look()).toMatchObject([{ status: "open" }]);
  await fixture.set({ scores: { done: null } });
  expect(await fixture.look()).toMatchObject([{ status: "closed" }]);
});

test("a bad period that has ended by the first look opens nothing", async () => {
  const fixture = await open();
  await fixture.scored("good", 200, mostly);
  await fixture.scored("bad", 100, seldom);
  await fixture.scored("back", 100, mostly);
  expect([await fixture.look(), await fixture.look()]).toEqual([[], []]);
});

test.each([
  ["higher", 5, 3, "fell"],
  ["lower", 200, 900, "rose"],
  ["lower", 900, 200, null],
  ["higher", 0.9, 0.7, "fell"],
])("where %s is better, %d to %d, with the newest scored first", async (better, from, to, word) => {
  const fixture = await open({ scores: { done: { better } } });
  const [earlier, later] = [await fixture.run("a", 100), await fixture.run("b", 30)];
  await fixture.score(later, (index) => to * (1 - (index % 3) / 10));
  expect(await fixture.look()).toEqual([]);
  await fixture.score(earlier, (index) => from * (1 - (index % 3) / 10));
  expect(await fixture.look()).toMatchObject(word ? [{ title: `The score "done" ${word}` }] : []);
});

test("people who overrule the judge withdraw its incident", async () => {
  const fixture = await open();
  await fixture.fall();
  await fixture.score(
    times(40, (index) => `bad-${index}`),
    mostly,
    { rank: 2 },
  );
  expect(await fixture.look()).toMatchObject([{ status: "closed" }]);
});

test("closing by hand takes the present level as normal", async () => {
  const fixture = await open();
  const [{ id }] = await fixture.fall();
  await closeIncident(fixture.context, id, "The rubric is stricter");
  await fixture.scored("same", 300, seldom);
  expect(await fixture.look()).toMatchObject([{ status: "closed" }]);
  await fixture.scored("none", 200, () => 0);
  expect(await fixture.look()).toMatchObject([{ status: "open" }, { status: "closed" }]);
});

test("a candidate's runs are the guard's, and a fall after it is kept proposes going back", async () => {
  const fixture = await open();
  await fixture.scored("good", 200, mostly);
  const patch = await fixture.startRollout();
  const tried = await fixture.run("tried", 20, { configVersion: 2 });
  await keepPatch(fixture.context, patch.id, "Looks fine");
  await fixture.score(tried, () => 0);
  expect(await fixture.look()).toEqual([]);
  await fixture.scored("kept", 40, (index) => Number(index < 10), { configVersion: 2 });
  const [{ patchId }] = await fixture.look();
  expect(await fixture.patches("proposed")).toMatchObject([{ id: patchId, title: "Go back to version 1" }]);
});

test("the trigger fires though no run failed, and a user's strategy is linked to the incident", async () => {
  const fixture = await open();
  const [incident] = await fixture.fall();
  expect(await fixture.patches()).toEqual([]);
  expect(await openTrigger(fixture.db.read, await fixture.agent(), fixture.now)).not.toBeNull();
  const byHand = await submitPatch(fixture.context, "person", { ...PATCH, set: { prompt: "Other." } });
  expect(byHand.evidence.incidentId).toBeUndefined();
  const patch = await submitPatch(fixture.context, "agent", { ...PATCH, strategy: "mine" });
  expect(patch.evidence.incidentId).toBe(incident.id);
  expect(await fixture.look()).toMatchObject([{ patchId: patch.id }]);
});

test("low scores are a problem, from which a patch, an incident and a model can start", async () => {
  const fixture = await open();
  const ids = await fixture.run("run", 4);
  await fixture.score(ids, (index) => [5, 2, 4, 1][index], { comment: "Wrong order" });
  await fixture.score(ids, () => 0, { name: "uncounted" });
  const [db, agent] = [fixture.db.read, await fixture.agent()];
  const traceIds = ["run-3", "run-1"];
  expect(await rankedProblems(db, agent, RANGE, fixture.now)).toMatchObject([
    { key: "score:done", runs: 2, share: 0.5, traceIds },
  ]);

  const about = { ...PATCH, problemKey: "score:done" };
  expect((await submitPatch(fixture.context, "person", about)).evidence).toMatchObject({ traceIds });
  const input = { agentId: AGENT, title: "Low", summary: "Low", problemKey: "score:done" };
  expect((await openIncident(fixture.context, input)).evidence).toMatchObject({ traceIds });
  const { evidence, problemKey } = await gatherEvidence(db, agent, "score:done", fixture.now);
  expect(problemKey).toBeUndefined();
  expect(evidence).toMatchObject({
    countedScores: [{ name: "done", lastWeek: { mean: 3, count: 4 } }],
    exampleRuns: [1, 2].map((value) => ({ scores: [{ name: "done", value, comment: "Wrong order" }] })),
  });
});

test("the metrics of any range are those of its runs' scores, as revised", async () => {
  const [fixture, random] = [await open(), seeded(1)];
  const runs = times(200, (index) => ({
    id: `run-${index}`,
    at: START - Math.ceil(random() ** 4 * 3 * DAY),
    version: 1 + (index % 2),
    value: Math.ceil(5 * random()),
  }));
  const ids = runs.map(({ id }) => id);
  await fixture.score(ids.slice(0, 100), () => 9);
  await fixture.ingest(
    runs.map(({ id, at, version }) => ok({ id, startedAt: toIso(at), configVersion: version })),
  );
  await fixture.score(ids, (index) => runs[index].value, { rank: 2 });
  for (let trial = 0; trial < 20; trial++) {
    const [from, to] = times(2, () => START - Math.floor(random() ** 4 * 3 * DAY)).sort((a, b) => a - b);
    const version = trial % 2 ? 2 : undefined;
    const own = runs.filter(
      (run) => run.at >= from && run.at < to && run.version === (version ?? run.version),
    );
    const { scores, series, versions } = await scoredMetrics(
      fixture.db.read,
      await fixture.agent(),
      { from, to },
      { version },
    );
    const mean = own.reduce((sum, run) => sum + run.value, 0) / own.length;
    expect(scores).toEqual(own.length > 0 ? { done: { count: own.length, mean: expect.closeTo(mean) } } : {});
    for (const part of [...series, ...versions]) expect(part.scores.done?.count ?? 0).toBe(part.runs);
  }
});

test("a read gives the counted names and 20 others, and says when success has only errors to go by", async () => {
  const fixture = await open();
  const [traceId] = await fixture.run("run", 1);
  const timeline = async (range = RANGE) => agentTimeline(fixture.db.read, await fixture.agent(), range);
  await fixture.record(times(50, (index) => ({ traceId, name: `a${index}`, value: 1 })));
  expect((await timeline()).isJudged).toBe(false);
  await fixture.record([{ traceId, name: "outcome", value: 1 }]);
  expect((await timeline()).isJudged).toBe(true);
  expect((await timeline({ from: START - DAY, to: START - HOUR })).isJudged).toBe(false);
  await fixture.score([traceId], () => 1);
  const names = Object.keys((await timeline()).metrics.scores);
  expect([names.length, names.includes("done"), names.includes("outcome")]).toEqual([21, true, false]);
});
