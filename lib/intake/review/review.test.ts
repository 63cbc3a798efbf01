import { randomInt, randomLcg } from "d3-random";
import { expect, test } from "vitest";
import { scores } from "@/db";
import { recordScores } from "@/lib/loop/record-scores";
import { RANK } from "@/lib/observe/scores/score";
import { transact } from "@/lib/platform/core/context";
import { rollBackAgent } from "@/lib/release/rollouts/roll-back-agent";
import { AGENT, ok, openFixture, times } from "@/test/fixture";
import { drawAudit } from "./draw";
import { labelRun } from "./label-run";
import { nextRun } from "./next-run";

function seeded() {
  const source = randomInt.source(randomLcg(0.42));
  return (count) => source(count)();
}

const runs = (count, configVersion, name) =>
  times(count, (index) => ok({ id: `${name}-${index}`, configVersion, input: `${name} ${index}` }));
const judge = (fixture, ids) =>
  transact(fixture.context, (write) =>
    recordScores(
      write,
      ids.map((traceId) => ({ traceId, name: "done", value: 1, source: "judge", rank: RANK.machine })),
    ),
  );

async function labelAll(fixture, subject) {
  const [seen, random] = [[], seeded()];
  for (;;) {
    const { run } = await nextRun(fixture.db.read, subject, {}, random);
    if (!run) return seen;
    seen.push(run.entries[0].text);
    await labelRun(fixture.context, subject, { ticket: run.ticket, pass: true });
  }
}

test("arms come up equally whatever their sizes, in no fixed order, and a long session no more than a short one", () => {
  const random = seeded();
  const pool = times(120, (seq) => ({
    seq,
    configVersion: seq < 100 ? 1 : 2,
    sessionId: seq < 81 ? "long" : null,
    checkedScores: 0,
  }));
  let [switches, longFirst] = [0, 0];
  for (let trial = 0; trial < 200; trial++) {
    const taken = [];
    while (taken.length < 24)
      taken.push(
        drawAudit(
          [1, 2],
          pool.filter((run) => !taken.includes(run)),
          taken,
          random,
        ),
      );
    const control = taken.filter((run) => run.configVersion === 1);
    expect(Math.abs(control.length - 12)).toBeLessThanOrEqual(1);
    expect(control.filter((run) => run.sessionId).length).toBeLessThanOrEqual(1);
    switches += taken
      .slice(1)
      .filter((run, index) => run.configVersion !== taken[index].configVersion).length;
    longFirst += Number(control[0].sessionId === "long");
  }
  expect(switches / (200 * 23)).toBeGreaterThan(0.45);
  expect(switches / (200 * 23)).toBeLessThan(0.65);
  expect(longFirst / 200).toBeLessThan(0.12);
});

test("a rollout draws each of its own runs once, the audited judge's first, and stops when an arm runs out", async () => {
  const fixture = await openFixture({ settings: { scores: { done: { better: "higher", audited: true } } } });
  await fixture.ingest(runs(5, 1, "before"));
  const { id } = await fixture.startRollout();
  await fixture.ingest(runs(12, 1, "base"), runs(4, 2, "new"), runs(3, undefined, "unversioned"));
  await judge(fixture, ["base-7", "base-9", "new-3"]);
  const seen = await labelAll(fixture, { patchId: id });
  const of = (name) => seen.filter((text) => text.startsWith(name));
  expect([of("base").length, of("new").length, new Set(seen).size]).toEqual([7, 4, 11]);
  expect([of("base").slice(0, 2).sort(), of("new")[0]]).toEqual([["base 7", "base 9"], "new 3"]);
});

test("at a share of 1 the control is the base's runs from before", async () => {
  const fixture = await openFixture();
  await fixture.ingest(runs(2, 1, "before"));
  const { id } = await fixture.startRollout(1);
  await fixture.ingest(runs(2, 1, "stray"), runs(2, 2, "new"));
  expect((await labelAll(fixture, { patchId: id })).sort()).toEqual([
    "before 0",
    "before 1",
    "new 0",
    "new 1",
  ]);
});

test("nothing in a rollout's draw tells the arm", async () => {
  const fixture = await openFixture();
  const prompt = 'Always say "certainly" first.';
  const { id } = await fixture.startRollout(0.5, { prompt });
  const messages = [
    { role: "system", content: "secret rules" },
    { role: "user", content: `${prompt} Hi` },
  ];
  await fixture.ingest(
    ok({
      ...{
        id: "secret-id",
        configVersion: 2,
        sessionId: "secret",
        context: { arm: "secret" },
        input: messages,
      },
      output: { answer: "Hello", modelName: "secret", usage: { cost: 1 }, city: "Oslo" },
      steps: [
        { kind: "llm", name: "secret", model: "secret-1", error: "secret-1 is overloaded" },
        { kind: "tool", name: "find", input: '{ "at":"1,  2:3","n" :1}' },
      ],
    }),
  );
  expect(await nextRun(fixture.db.read, { patchId: id }, {})).toEqual({
    labelled: 0,
    hasEnded: false,
    run: {
      ticket: expect.stringMatching(/^[0-9a-f]{32}$/),
      traceId: null,
      entries: [
        { kind: "message", role: "user", text: "[hidden] Hi" },
        { kind: "error", text: "[hidden] is overloaded" },
        { kind: "tool", name: "find", input: '{"at": "1,  2:3", "n": 1}', output: null, error: null },
        { kind: "message", role: "assistant", text: "Hello", data: '{"city":"Oslo"}' },
      ],
    },
  });
});

test("only a label from the rollout's draw is an audit, and it can be changed until the rollout ends", async () => {
  const fixture = await openFixture();
  const [agent, rollout] = [{ agentId: AGENT }, { patchId: (await fixture.startRollout()).id }];
  await fixture.ingest(runs(1, 2, "new"));
  const draw = async (subject, query = {}) => (await nextRun(fixture.db.read, subject, query)).run;
  const label = (subject, ticket, pass, note?) => labelRun(fixture.context, subject, { ticket, pass, note });

  const casual = await draw(agent);
  await expect(label(rollout, casual.ticket, true)).rejects.toThrow("was not drawn for this review");
  await label(agent, casual.ticket, true);
  const { ticket } = await draw(rollout);
  expect([await draw(rollout, { open: [ticket] }), await draw(rollout, { skipped: [ticket] })]).toEqual([
    null,
    null,
  ]);
  await label(rollout, ticket, true);
  expect(await label(rollout, ticket, false, "Wrong order")).toEqual({ labelled: 1, hasEnded: false });
  const person = { name: "review", runId: "new-0", source: "person", rank: RANK.person };
  expect(await fixture.db.read.select().from(scores).orderBy(scores.id)).toMatchObject([
    { ...person, value: 1, isAudit: false },
    { ...person, value: 1, isAudit: true },
    { ...person, value: 0, isAudit: true, comment: "Wrong order" },
  ]);

  fixture.now += 1000;
  await rollBackAgent(fixture.context, AGENT, { reason: "By hand" });
  await expect(label(rollout, ticket, true)).rejects.toThrow("has ended");
  expect(await nextRun(fixture.db.read, rollout, {})).toEqual({ labelled: 1, hasEnded: true, run: null });
});

test("half of an agent's draws are runs that a judge has scored", async () => {
  const fixture = await openFixture();
  await fixture.ingest(runs(40, 1, "plain"), runs(2, 1, "judged"));
  await judge(fixture, ["judged-0", "judged-1"]);
  const random = seeded();
  let judged = 0;
  for (let draw = 0; draw < 100; draw++)
    judged += Number(
      (await nextRun(fixture.db.read, { agentId: AGENT }, {}, random)).run.traceId.startsWith("judged"),
    );
  expect(Math.abs(judged - 50)).toBeLessThan(15);
});
