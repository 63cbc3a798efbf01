import { eq } from "drizzle-orm";
import { expect, onTestFinished, test } from "vitest";
import { scores, traces } from "@/db";
import { judgeAgreement } from "@/lib/diagnose/judges/agreement";
import { getJudge } from "@/lib/diagnose/judges/find-judges";
import { judgeInput } from "@/lib/diagnose/judges/judge";
import { isSampled } from "@/lib/diagnose/judges/sampling";
import { recordScores } from "@/lib/loop/record-scores";
import { setPrices } from "@/lib/observe/prices/set-prices";
import { REVIEW } from "@/lib/observe/scores/names";
import { RANK } from "@/lib/observe/scores/score";
import { transact } from "@/lib/platform/core/context";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { modelSettings } from "@/lib/platform/models/settings";
import { setIntegration } from "@/lib/release/integrations";
import { AGENT, failed, ok, openFixture, times } from "@/test/fixture";
import { startModel } from "@/test/model";
import { addJudge, changeJudge, removeJudge } from "./edit-judges";
import { judgeLiveRuns } from "./judge-live-runs";
import { tryJudge } from "./try-judge";

const RUBRIC = { kind: "rubric", rubric: "The reply is right." };
const RULE = { kind: "contains", text: "right" };
const run = (id, fields = {}) => ok({ id, input: `Question ${id}`, output: "It is right.", ...fields });
const fair = ({ messages }) => ({ reasoning: "I read it.", pass: !messages[0].text.includes("wrong") });

async function open({ answer = fair, ...fields } = {}) {
  const [fixture, model] = [await openFixture(), await startModel(answer)];
  onTestFinished(model.close);
  const settings = { provider: "openai-compatible", model: "small", baseUrl: model.baseUrl, maxCalls: 1 };
  await setIntegration(fixture.context, "model", modelSettings.parse(settings));
  const add = (more) =>
    addJudge(
      fixture.context,
      AGENT,
      judgeInput.parse({ name: "helpful", definition: RUBRIC, enabled: true, sampleRate: 1, ...more }),
    );
  const { id } = await add(fields);
  const stored = () => fixture.db.read.select().from(scores);
  return Object.assign(fixture, {
    ...{ model, add, id, stored },
    work: () => judgeLiveRuns(fixture.context, () => fixture.now),
    change: (change) => changeJudge(fixture.context, id, change),
    judge: () => getJudge(fixture.db.read, id, fixture.now),
    counted: async () => (await fixture.agent()).settings.scores,
    values: async () => Object.fromEntries((await stored()).map(({ runId, value }) => [runId, value])),
  });
}

test("scores each live run once, with two servers and a restart, and counts what that cost", async () => {
  const f = await open();
  await setPrices(f.context, [{ model: "small", inputUsdPerMillion: 1e6, outputUsdPerMillion: 2e6 }]);
  await f.ingest(run("good"), run("bad", { output: "It is wrong." }), failed({ id: "error", input: "Hi" }));
  await f.ingest(ok({ id: "blank" }), run("other", { agentId: "other" }));
  await Promise.all([f.work(), f.work()]);
  await f.restart();
  await f.work();

  expect(await f.values()).toEqual({ good: 1, bad: 0, error: 0 });
  expect(await f.stored()).toContainEqual(
    expect.objectContaining({ name: "helpful", source: "judge", rank: RANK.machine, comment: "I read it." }),
  );
  expect(f.model.calls).toHaveLength(2);
  expect((await f.judge()).today).toEqual({
    judged: 3,
    failed: 1,
    inputTokens: 2,
    outputTokens: 2,
    costUsd: 6,
  });
});

test("samples whole sessions, and shows a turn with those before it", async () => {
  const f = await open({ sampleRate: 0.5 });
  const sessions = times(12, (index) => `s${index}`);
  await f.ingest(
    sessions.flatMap((sessionId) => [1, 2].map((turn) => run(`${sessionId}-${turn}`, { sessionId }))),
  );
  await f.work();
  const chosen = sessions.filter((sessionId) => isSampled({ sessionId }, 0.5));
  expect(Object.keys(await f.values()).sort()).toEqual(chosen.flatMap((id) => [`${id}-1`, `${id}-2`]).sort());
  const seen = f.model.calls.map(({ messages }) => messages[0].text.match(/Question \S+-\d/g).join());
  expect(seen).toContain(`Question ${chosen[0]}-1`);
  expect(seen).toContain(`Question ${chosen[0]}-1,Question ${chosen[0]}-2`);
  const share =
    times(4000, (index) => ({ id: `r${index}` })).filter((each) => isSampled(each, 0.1)).length / 4000;
  expect(share).toBeCloseTo(0.1, 1.5);
});

test("keeps half the cap for a rollout, which takes every run and waits behind none", async () => {
  const f = await open({ dailyCap: 20 });
  await f.ingest(times(15, (index) => run(`noon-${index}`)));
  await f.work();
  expect(f.model.calls).toHaveLength(6);
  f.now += 11 * HOUR;
  await f.ingest(times(15, (index) => run(`night-${index}`)));
  await f.work();
  expect(f.model.calls).toHaveLength(10);

  await f.change({ sampleRate: 0.01 });
  await f.startRollout();
  await f.ingest(times(16, (index) => run(`trial-${index}`, { configVersion: 1 + (index % 2) })));
  await f.work();
  const judged = Object.keys(await f.values());
  expect(judged.filter((id) => id.startsWith("trial")).sort()).toEqual(
    times(10, (index) => `trial-${index}`),
  );
  expect(judged).toHaveLength(20);

  f.now += DAY;
  await f.ingest(run("fresh"));
  await f.work();
  expect(Object.keys(await f.values()).filter((id) => !judged.includes(id))).toEqual(["fresh"]);
});

test("a model that fails gives no score, not even the zeros, and is left alone for longer each time", async () => {
  let isDown = true;
  const f = await open({ answer: (call) => (isDown ? "I pass it." : fair(call)) });
  const after = async (ms, ...runs) => {
    await f.ingest(runs);
    f.now += ms;
    await f.work();
    return f.model.calls.length;
  };
  expect(await after(0, run("a"), failed({ id: "error", input: "Hi" }))).toBe(1);
  expect(await after(0, run("b"))).toBe(1);
  expect(await after(4000)).toBe(2);
  expect(await after(6000, run("c"))).toBe(2);
  expect(await f.values()).toEqual({});
  expect(await f.judge()).toMatchObject({
    lastError: expect.stringContaining("no valid answer"),
    today: { failed: 3, inputTokens: 2 },
  });
  isDown = false;
  await after(MINUTE);
  expect(await f.values()).toEqual({ c: 1 });
  expect((await f.judge()).lastError).toBeNull();
});

test("an answer to a rubric that has changed meanwhile is paid for, and not stored", async () => {
  const f = await open({
    answer: async (call) =>
      (await f.change({ definition: { ...RUBRIC, rubric: "It is kind." } })) && fair(call),
  });
  await f.ingest(run("a"));
  await f.work();
  expect(await f.values()).toEqual({});
  expect((await f.judge()).today.inputTokens).toBe(1);
});

test("the setting follows the judge, and no two definitions share a series", async () => {
  const f = await open({ definition: RULE });
  await f.set({ scores: { helpful: { margin: 0.2 } } });
  await f.ingest(run("a"));
  await f.work();
  expect((await f.change({ definition: { ...RULE, negate: false } })).revision).toBe(1);
  await f.change({ definition: { ...RULE, negate: true } });
  expect(await f.counted()).toEqual({ "helpful v2": { better: "higher", margin: 0.2 } });
  await f.ingest(run("b"));
  await f.work();
  expect((await f.stored()).map(({ runId, name, value }) => `${runId} ${name} ${value}`).sort()).toEqual([
    "a helpful 1",
    "b helpful v2 0",
  ]);

  await f.change({ enabled: false });
  expect(await f.counted()).toEqual({});
  await expect(f.change({ counts: true })).rejects.toThrow("is off");
  await f.change({ enabled: true });
  await expect(f.add()).rejects.toThrow("already has a judge");
  await removeJudge(f.context, f.id);
  expect(await f.counted()).toEqual({});
  expect(await f.add({ counts: false })).toMatchObject({ scoreName: "helpful v3", counts: false });
  expect((await f.events()).map(({ type }) => type).filter((type) => type.startsWith("judge"))).toEqual([
    ...["judge.added", "judge.changed", "judge.changed", "judge.changed", "judge.removed", "judge.added"],
  ]);
});

test("a rollout holds a counted judge as it is, but for its cap and sample", async () => {
  const f = await open();
  const shown = await f.add({ name: "only shown", counts: false });
  await f.startRollout();
  for (const change of [{ enabled: false }, { counts: false }, { definition: { ...RULE, negate: false } }])
    await expect(f.change(change)).rejects.toThrow('waits for the score "helpful"');
  await expect(removeJudge(f.context, f.id)).rejects.toThrow("A rollout is running");
  expect(await f.change({ dailyCap: 5000 })).toMatchObject({
    dailyCap: 5000,
    enabled: true,
    counts: true,
    revision: 1,
  });
  await removeJudge(f.context, shown.id);
});

test.each(["outcome", "Review", "helpful v2", "a/b", "__proto__"])("a judge cannot be named %s", (name) => {
  expect(judgeInput.safeParse({ name, definition: RULE }).error.issues[0].path).toEqual(["name"]);
});

test("a try reads the ten latest runs, and stores nothing", async () => {
  const f = await open({ enabled: false });
  await f.ingest(times(12, (index) => run(`r${index}`, index === 11 && { output: "It is wrong." })));
  const { runs, spend } = await tryJudge(f.db.read, AGENT, RUBRIC);
  expect(runs.map(({ pass }) => pass)).toEqual([false, ...times(9, true)]);
  expect(spend).toMatchObject({ inputTokens: 10, costUsd: null });
  await f.work();
  expect(await f.values()).toEqual({});
});

test("agreement needs 20 labels, and goes by each run's latest", async () => {
  const f = await open({ definition: RULE });
  await f.ingest(times(20, (index) => run(`r${index}`, index < 4 && { output: "No." })));
  await f.work();
  async function label(values) {
    f.now += 1;
    const given = Object.entries(values).map(([index, value]) => ({
      traceId: `r${index}`,
      name: REVIEW,
      value,
      source: "review",
      rank: RANK.person,
    }));
    await transact(f.context, (write) => recordScores(write, given));
    return judgeAgreement(f.db.read, await f.judge());
  }
  expect(await label(times(19, (index) => Number(index >= 6)))).toMatchObject({
    labelsNeeded: 1,
    agrees: { estimate: null },
  });
  const agreement = await label({ 0: 1, 19: 1 });
  expect(agreement).toMatchObject({
    agrees: {
      count: 17,
      of: 20,
      estimate: { low: expect.closeTo(0.6396, 3), high: expect.closeTo(0.9476, 3) },
    },
    falsePasses: { count: 2, of: 5 },
    falseFails: { count: 1, of: 15 },
  });
  expect(agreement.differences.map(({ traceId }) => traceId).sort()).toEqual(["r0", "r4", "r5"]);
});

test("passes over imported runs, and comes back for one that waited for its last spans", async () => {
  const f = await open({ definition: RULE, enabled: true });
  await f.ingest(run("imported"), run("slow"), run("quick"));
  const mark = (id, fields) => f.db.write((tx) => tx.update(traces).set(fields).where(eq(traces.id, id)));
  await mark("imported", { imported: true });
  await mark("slow", { incomplete: "waiting" });
  await f.work();
  expect(await f.values()).toEqual({ quick: 1 });
  await mark("slow", { incomplete: null });
  await f.work();
  expect(await f.values()).toEqual({ quick: 1, slow: 1 });
  expect((await f.judge()).today.judged).toBe(2);
});
