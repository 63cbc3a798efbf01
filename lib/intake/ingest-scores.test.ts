import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { getDiagnosedTrace } from "@/lib/diagnose/diagnosis/get-diagnosed-trace";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { expireScores } from "@/lib/loop/expire-scores";
import { pruneOldest } from "@/lib/loop/prune-oldest";
import { feedbackInput } from "@/lib/observe/feedback/feedback";
import { agentMetrics } from "@/lib/observe/metrics/agent-metrics";
import { DAY, toIso } from "@/lib/platform/core/time";
import { AGENT, failed, ok, scratchFolder, START, times } from "@/test/fixture";
import { openScores } from "@/test/scores";
import { addFeedback } from "./add-feedback";
import { ingestScores } from "./ingest-scores";
import { ingestTraces } from "./ingest-traces";
import { setOutcome } from "./set-outcome";

const good = (fields = {}) => ({ traceId: "a", name: "good", value: 1, ...fields });
const ofSession = (fields = {}) => good({ traceId: null, agentId: AGENT, sessionId: "s", ...fields });
const turn = (id, secondsAgo) => ok({ id, sessionId: "s", startedAt: toIso(START - secondsAgo * 1000) });
const successRate = async ({ db }) =>
  (await agentMetrics(db.read, AGENT, { from: START - DAY, to: START + DAY })).successRate;

test("a batch of several writes keeps its order, and names a refused score by its place in the whole", async () => {
  const fixture = await openScores();
  await fixture.ingest(ok({ id: "a" }));
  const batch = [...times(1500, (index) => good({ value: index })), ofSession({ agentId: "other" })];
  expect(await ingestScores({ ...fixture.context, scope: [AGENT] }, batch)).toMatchObject({
    accepted: 1500,
    duplicates: 0,
    rejected: [{ index: 1500 }],
  });
  expect(await fixture.values("a")).toEqual({ good: 1499 });
});

test("a bad score costs only itself, and a resent one counts once", async () => {
  const fixture = await openScores();
  await fixture.ingest(ok({ id: "a" }));
  const batch = [
    good({ id: "one", value: false, comment: "Rude" }),
    good({ value: "1" }),
    good({ name: " " }),
    good({ traceId: null, sessionId: "s" }),
    good({ name: "review", source: "person", rank: "person", isAudit: true }),
    good({ value: 1e300 }),
    7,
    good({ id: "one" }),
  ];
  const { rejected, ...counts } = await fixture.score(...batch);
  expect(counts).toEqual({ accepted: 1, duplicates: 1 });
  expect(rejected.map(({ index, message }) => `${index} ${message.split(":")[0]}`)).toEqual([
    ...["1 value", "2 name", "3 traceId", "4 name", "5 value", "6 a score must be a JSON object"],
  ]);
  expect(await fixture.score(...batch)).toMatchObject({ accepted: 0, duplicates: 2 });
  expect((await getDiagnosedTrace(fixture.db.read, "a")).scores).toEqual([
    { name: "good", value: 0, source: "api", comment: "Rude" },
  ]);
});

test("the highest rank counts, and then the last sent, wherever among them the trace arrives", async () => {
  const fixture = await openScores();
  const SPEAKERS = [
    ["judge", true],
    ["user", false],
    [null, true],
  ];
  const cases = fc.sample(
    fc.tuple(fc.array(fc.tuple(fc.nat(2), fc.boolean()), { minLength: 1, maxLength: 5 }), fc.nat(5)),
    30,
  );
  for (const [index, [given, arrival]] of cases.entries()) {
    const traceId = `t${index}`;
    const arrive = () => ingestTraces(fixture.context, [ok({ id: traceId })]);
    for (const [place, [rank, value]] of given.entries()) {
      if (place === arrival) await arrive();
      const [source, isOperator] = SPEAKERS[rank];
      const score = { id: `${traceId}-${9 - place}`, traceId, name: "outcome", value, source };
      await ingestScores(fixture.context, [score], isOperator);
    }
    await arrive();
    const [, expected] = given.toSorted(([a], [b]) => a - b).at(-1);
    const { success, scores } = await getDiagnosedTrace(fixture.db.read, traceId);
    expect([success, scores[0].value, scores.length]).toEqual([expected, Number(expected), given.length]);
    expect(await fixture.values(traceId)).toEqual({ outcome: Number(expected) });
  }
});

test("within a batch the later score counts", async () => {
  const fixture = await openScores();
  await fixture.ingest(ok({ id: "a" }));
  await fixture.score(good({ id: "z", value: 1 }), good({ id: "y", value: 2 }));
  expect(await fixture.values("a")).toEqual({ good: 2 });
});

test("a session's score counts for its first run, even one that comes late, and every run shows it", async () => {
  const fixture = await openScores();
  await fixture.score(ofSession());
  await fixture.ingest(turn("second", 20), turn("third", 10), { ...turn("other", 99), agentId: "other" });
  expect(await fixture.values("second")).toEqual({ good: 1 });
  await fixture.ingest(turn("first", 30));
  await fixture.score(good({ traceId: "third", value: 0 }), ofSession({ value: 5 }));
  expect(await Promise.all(["first", "second", "third", "other"].map(fixture.values))).toEqual([
    ...[{ good: 5 }, {}, { good: 0 }, {}],
  ]);
  const shown = async (id) => (await getDiagnosedTrace(fixture.db.read, id)).scores.map(({ value }) => value);
  expect(await Promise.all(["second", "third", "other"].map(shown))).toEqual([[5, 1], [0, 5, 1], []]);
});

describe("an outcome", () => {
  test("waits for its trace, and a person's stands against a judge's days later", async () => {
    const fixture = await openScores();
    const early = await setOutcome(fixture.context, "a", { success: false, reason: "Wrong order" }, true);
    expect(early).toEqual({ id: "a", success: false, outcome: null, waiting: true });
    await fixture.ingest(ok({ id: "a" }), ok());
    fixture.now += 5 * DAY;
    expect(await setOutcome(fixture.context, "a", { success: true, source: "judge" }, true)).toMatchObject({
      success: false,
      outcome: { source: "person", reason: "Wrong order", reportedSuccess: true },
      waiting: false,
    });
    expect(await successRate(fixture)).toBe(0.5);
  });

  test("of a session changes no run, and does not hide a run's own", async () => {
    const fixture = await openScores();
    await fixture.ingest(turn("a", 1));
    await ingestScores(fixture.context, [ofSession({ name: "outcome", value: 0 })], true);
    expect(await successRate(fixture)).toBe(1);
    expect((await setOutcome(fixture.context, "a", { success: false })).success).toBe(false);
  });

  test("that an exported trace holds becomes a score, once", async () => {
    const fixture = await openScores();
    const outcome = { success: true, source: "user", at: toIso(START), actor: "web", reportedSuccess: false };
    for (let repeat = 0; repeat < 2; repeat++) await fixture.ingest(failed({ id: "a", outcome }));
    expect(await fixture.list()).toMatchObject([{ name: "outcome", value: 1, rank: "user", at: outcome.at }]);
    expect(await setOutcome(fixture.context, "a", { success: false })).toMatchObject({
      success: true,
      outcome,
    });
  });
});

test("feedback is a score, and waits for its trace if it names the agent", async () => {
  const fixture = await openScores();
  const give = (fields, fromPerson = false) =>
    addFeedback(fixture.context, fromPerson, feedbackInput.parse({ traceId: "a", ...fields }));
  await expect(give({ outcome: "failed" })).rejects.toThrow("Add agentId");
  for (let repeat = 0; repeat < 2; repeat++) await give({ id: "f", outcome: "failed", agentId: AGENT });
  await fixture.ingest(ok({ id: "a" }));
  await setOutcome(fixture.context, "a", { success: true, source: "judge" });
  await give({ outcome: "partial" }, true);
  expect([await fixture.values("a"), await successRate(fixture)]).toEqual([{ feedback: 0.5, outcome: 0 }, 0]);
  expect(await fixture.list({ name: "feedback" })).toMatchObject([{ rank: "person" }, { rank: "user" }]);
});

test("a trace may bring its scores, as a list or by name, and a resend adds none", async () => {
  const fixture = await openScores();
  const traces = [
    ok({ id: "a", scores: { good: true, stars: 4, unknown: null } }),
    ok({ id: "b", scores: [{ name: "outcome", value: 0 }] }),
    ok({ id: "c", scores: [{ name: "review", value: 1, rank: "person" }] }),
  ];
  await fixture.ingest(traces);
  expect(await fixture.ingest(traces)).toMatchObject({
    duplicates: 2,
    rejected: [{ index: 2, message: expect.stringMatching(/^scores\.0\.name: .*operator/) }],
  });
  expect([await fixture.values("a"), await successRate(fixture)]).toEqual([{ good: 1, stars: 4 }, 0.5]);
  expect(await fixture.list()).toHaveLength(3);
});

test("a score waits 30 days for its run", async () => {
  const fixture = await openScores();
  await fixture.ingest(ok({ id: "a" }));
  await fixture.score(good(), good({ traceId: "never" }), ofSession());
  const left = async (days) => {
    fixture.now += days * DAY;
    await expireScores(fixture.context);
    return (await fixture.list()).length;
  };
  expect([await left(29), await left(2), await fixture.values("a")]).toEqual([3, 1, { good: 1 }]);
});

test("retention moves a run's scores to the archive, from which only an operator restores a person's", async () => {
  const [fixture, folder] = [await openScores(), scratchFolder()];
  await fixture.ingest(turn("a", 2), turn("b", 1));
  await ingestScores(fixture.context, [good({ value: 0 }), ofSession({ name: "stars", value: 4 })], true);
  await fixture.score(good({ source: "judge" }));
  const before = await fixture.list();
  while (await diagnoseNext(fixture.context));
  fixture.now += 40 * DAY;
  while (await pruneOldest(fixture.context, 30, folder));
  expect([await fixture.list(), await fixture.values("a")]).toEqual([[], {}]);

  const lines = gunzipSync(readFileSync(`${folder}/${readdirSync(folder)[0]}`))
    .toString()
    .trim()
    .split("\n");
  const restore = async (isOperator) => {
    const elsewhere = await openScores();
    await ingestTraces({ ...elsewhere.context, now: fixture.now }, lines.map(JSON.parse), { isOperator });
    expect(await elsewhere.values("a")).toEqual({ good: 0, stars: 4 });
    return elsewhere.list();
  };
  expect(await restore(true)).toEqual(before);
  expect((await restore(false)).map(({ rank }) => rank).sort()).toEqual(["machine", "user", "user"]);
});

test("a batch larger than one statement finds its runs", async () => {
  const fixture = await openScores();
  await fixture.score(...times(1200, (index) => good({ traceId: `t${index}`, value: index })));
  await fixture.ingest(times(1200, (index) => ok({ id: `t${index}` })));
  expect(await fixture.values("t1199")).toEqual({ good: 1199 });
});
