import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { keepPatch } from "@/lib/release/rollouts/keep-patch";
import { CONFIG, failed, ok, openFixture, START, times } from "@/test/fixture";
import { closeIncident } from "./close-incident";
import { listIncidents } from "./find-incidents";
import { noticeSilence } from "./notice-silence";

async function open() {
  const fixture = await openFixture({ settings: { hexagram: { propose: false } } });
  return Object.assign(fixture, {
    incidents: async () => (await listIncidents(fixture.db.read, { limit: 50 })).items,
  });
}

const call = (model, durationMs = 50) => [{ kind: "llm", name: "reply", model, durationMs }];
const every = (count, gapMs, end) =>
  times(count, (index) => ok({ startedAt: new Date(end - (count - index) * gapMs).toISOString() }));

test("a fall opens one incident, with its start and what changed, and recovery closes it", async () => {
  const fixture = await open();
  await fixture.ingest(
    times(200, (index) => (index % 20 === 5 ? failed({ error: "odd" }) : ok({ steps: call("large") }))),
  );
  fixture.now += HOUR;
  await fixture.ingest(
    times(100, (index) =>
      index % 2 === 0 ? failed({ error: "HTTP 429", steps: call("small") }) : ok({ steps: call("small") }),
    ),
  );

  const [incident, ...others] = await fixture.incidents();
  expect(others).toEqual([]);
  expect(incident).toMatchObject({
    kind: "success",
    status: "open",
    patchId: null,
    startedAt: new Date(fixture.now).toISOString(),
  });
  expect(incident.evidence.changes).toEqual([
    { kind: "model", text: 'Runs that call the model "small" went from 0% to 100%.' },
    { kind: "error", text: expect.stringContaining("rate limit") },
  ]);

  await fixture.restart();
  await fixture.ingest(times(100, ok()));
  expect(await fixture.incidents()).toMatchObject([{ status: "closed" }]);
  expect((await fixture.events()).filter(({ type }) => type.startsWith("incident"))).toMatchObject([
    { type: "incident.opened", actor: "detector" },
    { type: "incident.closed", data: { reason: expect.stringContaining("back at 100%") } },
  ]);
});

test("a slowdown names the slow step; closed by hand, it becomes the new normal", async () => {
  const fixture = await open();
  const search = (ms) =>
    ok({ durationMs: ms + 100, steps: [{ kind: "tool", name: "search", durationMs: ms }, ...call("large")] });
  await fixture.ingest(times(100, search(400)));
  await fixture.ingest(times(20, search(2000)));
  const [incident] = await fixture.incidents();
  expect(incident).toMatchObject({
    kind: "latency",
    evidence: { changes: [{ text: 'Time in the tool "search" went from 400 ms to 2 s a run.' }] },
  });

  await closeIncident(fixture.context, incident.id, "The new index is slower, and better");
  await fixture.ingest(times(200, search(2000)));
  expect(await fixture.incidents()).toMatchObject([{ status: "closed" }]);
});

test("a failing candidate, and old history, open no incident", async () => {
  const fixture = await open();
  await fixture.ingest(
    every(200, MINUTE, START - 3 * DAY),
    every(50, MINUTE, START - 2 * DAY).map((trace) => failed({ ...trace, success: false })),
  );
  await noticeSilence(fixture.context);
  await fixture.ingest(times(100, ok({ configVersion: 1 })));
  await fixture.startRollout();
  await fixture.ingest(times(50, failed({ configVersion: 2 })));
  expect(await fixture.incidents()).toEqual([]);
});

test.each([
  ["soon after a version was kept proposes", 30, true],
  ["long after does not propose", 600, false],
])("an incident %s going back", async (_, goodRuns, proposes) => {
  const fixture = await open();
  await fixture.ingest(times(100, ok({ configVersion: 1 })));
  await keepPatch(fixture.context, (await fixture.startRollout()).id, "Looks fine");
  await fixture.ingest(times(goodRuns, ok({ configVersion: 2 })));
  await fixture.ingest(times(20, failed({ configVersion: 2 })));

  const [[incident], waiting] = [await fixture.incidents(), await fixture.patches("proposed")];
  const expected = {
    id: incident.patchId,
    proposer: "incident",
    set: { prompt: CONFIG.prompt },
    evidence: { incidentId: incident.id },
  };
  expect(waiting).toMatchObject(proposes ? [expected] : []);
});

test("silence is judged by the agent's own habit, and ends with its next run", async () => {
  const fixture = await open();
  const nightly = [...every(40, 5 * MINUTE, START - 15 * HOUR), ...every(40, 5 * MINUTE, START)];
  await fixture.ingest(
    every(80, 5 * MINUTE, START),
    nightly.map((trace) => ({ ...trace, agentId: "nightly" })),
    ok({ agentId: "new" }),
  );

  const after = async (ms) => {
    fixture.now += ms;
    await noticeSilence(fixture.context);
    return (await fixture.incidents()).map(({ agentId, kind, status }) => `${agentId} ${kind} ${status}`);
  };
  expect(await after(9 * MINUTE)).toEqual([]);
  expect(await after(2 * MINUTE)).toEqual(["bot silence open"]);
  expect(await after(12 * HOUR)).toEqual(["bot silence open"]);
  await fixture.ingest(ok());
  expect(await after(MINUTE)).toEqual(["bot silence closed"]);
});
