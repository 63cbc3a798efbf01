import { eq } from "drizzle-orm";
import { expect, onTestFinished, test, vi } from "vitest";
import { monitors } from "@/db";
import { setOutcome } from "@/lib/intake/set-outcome";
import { transact } from "@/lib/platform/core/context";
import { log } from "@/lib/platform/core/log";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { AGENT, failed, ok, openFixture, START, times } from "@/test/fixture";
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
const failing = (trace) => ({ ...trace, success: false });

const TASKS = times(7, (index) => `task ${index}`);

test("a task that has always failed is no fall, and a new one that fails is", async () => {
  const fixture = await open();
  async function send(tasks, hours) {
    for (let hour = 0; hour < hours; hour++) {
      fixture.now += HOUR;
      const runs = times(5, () => tasks).flat();
      await fixture.ingest(runs.map((task) => (["task 3", "new"].includes(task) ? failed : ok)({ task })));
    }
  }
  await send(TASKS, 12);
  expect(await fixture.incidents()).toEqual([]);

  await send([...TASKS, "new"], 8);
  expect(await fixture.incidents()).toMatchObject([{ summary: expect.stringContaining('"new"') }]);
});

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

test("a fall in runs over a day old opens nothing", async () => {
  const fixture = await open();
  const end = START - 2 * DAY;
  await fixture.ingest(every(100, MINUTE, end - HOUR), every(50, MINUTE, end).map(failing));
  expect(await fixture.incidents()).toEqual([]);
});

test("runs that missed their place are not counted, and nor are their outcomes", async () => {
  const fixture = await open();
  await fixture.ingest(every(200, MINUTE, START));
  const late = every(100, 1000, START - 15 * MINUTE).map((trace, index) => ({
    ...trace,
    id: `late-${index}`,
  }));
  await fixture.ingest(late.slice(0, 50).map(failing), late.slice(50));
  for (const { id } of late.slice(50)) await setOutcome(fixture.context, id, { success: false });
  expect(await fixture.incidents()).toEqual([]);
});

test("a fall in one task names it, and cites only its runs", async () => {
  const fixture = await open();
  const mix = (count, refund) =>
    times(count, (index) =>
      index % 5 === 0 ? refund(index) : ok({ task: "answer", success: index % 10 !== 1 }),
    );
  await fixture.ingest(mix(500, () => ok({ task: "refund" })));
  await fixture.ingest(mix(100, (index) => failed({ task: "refund", id: `refund-${index}` })));
  const [{ summary, evidence }] = await fixture.incidents();
  expect(summary).toContain('Success in the task "refund" went from 100% to 0%');
  expect(new Set(evidence.traceIds.map((id) => id.split("-")[0]))).toEqual(new Set(["refund"]));
});

test("silence is judged by the agent's own cadence, and ends with its next run", async () => {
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

test("silence ends when a backlog arrives in several batches, and not before its end", async () => {
  const fixture = await open();
  await fixture.ingest(every(80, MINUTE, START));
  fixture.now = START + HOUR;
  await noticeSilence(fixture.context);
  const backlog = every(60, MINUTE, fixture.now);
  const statuses = [];
  for (let sent = 0; sent < 60; sent += 5) {
    await fixture.ingest(backlog.slice(sent, sent + 5));
    await noticeSilence(fixture.context);
    statuses.push((await fixture.incidents()).map(({ status }) => status).join());
  }
  expect(statuses).toEqual([...times(10, "open"), "closed", "closed"]);
});

const store = (fixture, state) =>
  transact(fixture.context, ({ tx }) =>
    tx.update(monitors).set({ state }).where(eq(monitors.agentId, AGENT)),
  );

function format1(inAlarm = {}) {
  const detector = (name, value, baseline) => ({
    reference: times(100, value),
    baseline,
    added: 0,
    score: 0,
    suspects: [],
    since: null,
    inAlarm: name in inAlarm,
  });
  return {
    success: detector("success", 0, { limit: 0.5, usualRate: 0.01, changedRate: 0.11 }),
    latency: detector("latency", 100, { limit: 150, usualRate: 0.05, changedRate: 0.3 }),
    habit: { runs: 100, firstAt: START - 2 * HOUR, lastAt: START, longestPauses: [MINUTE, 0] },
  };
}

test.each([
  ["success", failed()],
  ["latency", ok({ durationMs: 900 })],
])("a format 1 monitor keeps its %s baseline, and its alarm", async (kind, bad) => {
  const fixture = await open();
  await fixture.ingest(ok());
  await store(fixture, format1());
  await fixture.ingest(times(20, bad));
  expect(await fixture.incidents()).toMatchObject([{ kind, status: "open" }]);

  await store(fixture, format1({ [kind]: true }));
  await fixture.ingest(times(40, bad));
  expect(await fixture.incidents()).toMatchObject([{ status: "open" }]);
  await fixture.ingest(times(100, ok()));
  expect(await fixture.incidents()).toMatchObject([{ status: "closed" }]);
});

test("a silence that format 1 left open ends with the next run", async () => {
  const fixture = await open();
  await fixture.ingest(every(80, MINUTE, START - HOUR));
  await noticeSilence(fixture.context);
  await store(fixture, format1());
  await fixture.ingest(ok());
  expect(await fixture.incidents()).toMatchObject([{ kind: "silence", status: "closed" }]);
});

test.each([{ version: 2, success: 1 }, { version: 99 }, { habit: "x" }])(
  "the invalid monitor %j is learned again",
  async (state) => {
    const fixture = await open();
    const warn = vi.spyOn(log, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    await fixture.ingest(ok());
    await store(fixture, state);
    await fixture.ingest(times(100, ok()), times(20, failed()));
    expect(warn).toHaveBeenCalled();
    expect(await fixture.incidents()).toHaveLength(1);
    warn.mockClear();
    await fixture.ingest(ok());
    expect(warn).not.toHaveBeenCalled();
  },
);
