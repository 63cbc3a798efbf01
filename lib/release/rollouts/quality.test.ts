import { describe, expect, test } from "vitest";
import { recordScores } from "@/lib/loop/record-scores";
import { REVIEW } from "@/lib/observe/scores/names";
import { RANK } from "@/lib/observe/scores/score";
import { transact } from "@/lib/platform/core/context";
import { DAY, MINUTE } from "@/lib/platform/core/time";
import { shiftExamples } from "@/lib/views/shift-examples";
import { failed, ok, openFixture, times } from "@/test/fixture";
import { advanceDueReleases } from "./advance-due-releases";

const lookUp = (fields = {}) => ({
  kind: "tool",
  name: "find_order",
  input: { id: 1 },
  output: { status: "shipped" },
  ...fields,
});
const answer = (index) => ({
  input: `Where is order ${index}?`,
  output: `Order ${index} has shipped.`,
  steps: [lookUp()],
});
const unchanged = () => ({});
const skipsTheTool = (index) => (index % 5 < 2 ? { steps: [] } : {});

async function open(settings = {}, share = 0.5) {
  const fixture = await openFixture({ settings: { hexagram: { propose: false }, ...settings } });
  let count = 0;
  const run = (version, index, fields) =>
    ok({ id: `v${version}-${index}`, configVersion: version, ...answer(index), ...fields });
  if (share === 1) {
    await fixture.ingest(times(200, (index) => run(1, index)));
    await fixture.wait();
  }
  const patch = await fixture.startRollout(share, undefined, { prove: false });
  return Object.assign(fixture, {
    pairs: (more, candidate = unchanged, control = unchanged) =>
      fixture.ingest(
        times(more, () => count++).flatMap((index) => [
          ...(share < 1 ? [run(1, index, control(index))] : []),
          run(2, index, candidate(index)),
        ]),
      ),
    /** Scores the first `runs` of each arm, where `valueOf` gives a value. */
    score: (name, runs, valueOf, fields = {}) =>
      transact(fixture.context, (write) =>
        recordScores(
          write,
          times(runs, (index) =>
            [1, 2].map((version) => ({
              traceId: `v${version}-${index}`,
              name,
              value: valueOf(version, index),
              source: "test",
              rank: 0,
              ...fields,
            })),
          )
            .flat()
            .filter(({ value }) => value !== null),
        ),
      ),
    async settle() {
      await fixture.wait();
      await fixture.wait();
      return fixture.patch(patch);
    },
    current: () => fixture.patch(patch),
  });
}

describe("with no score", () => {
  test.each([
    [
      "refuses everything",
      () => ({ output: "I'm sorry, I can't help with that." }),
      "refuses or gives up in 100% of runs, against 0%",
    ],
    [
      "gives one reply, in a language of its own",
      () => ({ output: "Samahani, siwezi kusaidia." }),
      "one and the same reply",
    ],
    ["returns an empty text", () => ({ output: "" }), "gives no reply"],
    ["returns nothing at all", () => ({ output: null, steps: [] }), "gives no reply"],
    [
      "has every tool call fail",
      () => ({ steps: [lookUp({ output: null, error: "403" })] }),
      "every tool call fail",
    ],
  ])("a patch that %s is rolled back, at any share", async (_, candidate, words) => {
    for (const share of [0.5, 1]) {
      const fixture = await open({}, share);
      await fixture.pairs(40, candidate);
      expect(await fixture.settle()).toMatchObject({
        status: "rolled_back",
        rollout: { verdict: "worse", reason: expect.stringContaining(words) },
      });
    }
  });

  test("a keep waits for the checks on its runs, and says what it did not see", async () => {
    const fixture = await open();
    await fixture.pairs(200);
    fixture.now += MINUTE;
    await advanceDueReleases(fixture.context);
    expect((await fixture.current()).status).toBe("verifying");
    expect(await fixture.settle()).toMatchObject({
      status: "kept",
      rollout: {
        verdict: "no_worse",
        reason: expect.stringContaining("success means only that nothing was thrown"),
      },
    });
  });

  test.each([
    ["kept", () => 1, "no_worse"],
    ["rolled_back", (version, index) => Number(version === 1 || index % 4 === 0), "worse"],
  ])("a shift is unverified, until random reviews have it %s", async (status, label, verdict) => {
    const fixture = await open();
    await fixture.pairs(200, skipsTheTool);
    const { rollout } = await fixture.settle();
    expect(rollout).toMatchObject({ verdict: "unverified", referral: { verdict: "unverified" } });
    expect(rollout.assessment.shifts).toContainEqual(
      expect.objectContaining({ text: "calls no tool in 40% of runs, against 0%" }),
    );
    const [example] = await shiftExamples(fixture.db.read, await fixture.current());
    const toolCalls = ({ entries }) => entries.filter(({ kind }) => kind === "tool").length;
    expect([toolCalls(example.candidate), toolCalls(example.control)]).toEqual([0, 1]);
    expect(example.candidate.entries[0]).toEqual(example.control.entries[0]);

    await fixture.score(REVIEW, 30, label, { rank: RANK.person });
    expect((await fixture.settle()).status).toBe("verifying");
    await fixture.score(REVIEW, 30, label, { rank: RANK.person, isAudit: true });
    expect(await fixture.current()).toMatchObject({
      status,
      rollout: { verdict, reason: expect.stringContaining("people's reviews") },
    });
  });

  test.each([
    ["retries", () => ({ steps: [lookUp({ output: null, error: "Timeout" }), lookUp()] }), "better"],
    [
      "apologises",
      () => ({
        output: "Sorry, please try again later.",
        steps: [lookUp({ output: null, error: "Timeout" })],
      }),
      "unverified",
    ],
  ])("where the base fails, a patch that %s", async (_, instead, verdict) => {
    const fixture = await open();
    const breaks = (index) => index % 4 === 0;
    await fixture.pairs(
      300,
      (index) => (breaks(index) ? instead() : {}),
      (index) =>
        breaks(index) ? failed({ output: null, steps: [lookUp({ output: null, error: "Timeout" })] }) : {},
    );
    expect((await fixture.settle()).rollout.verdict).toBe(verdict);
  });

  test.each([
    ["answers", unchanged, "better"],
    ["apologises", () => ({ output: "Sorry, please try again later." }), "unverified"],
  ])("where the base always fails, a patch that %s", async (_, candidate, verdict) => {
    const fixture = await open();
    await fixture.pairs(100, candidate, () => failed({ output: null }));
    expect((await fixture.settle()).rollout.verdict).toBe(verdict);
  });
});

describe("with a score", () => {
  const counted = (fields = {}) => ({ scores: { right: { better: "higher", ...fields } } });
  const passes = (index) => Number(index % 10 > 0);

  test("the guard waits for it, past the limit of runs, and a shift then needs no one's look", async () => {
    const fixture = await open({ ...counted(), guard: { maxRuns: 250 } });
    await fixture.pairs(300, skipsTheTool);
    fixture.now += 2 * DAY;
    expect((await fixture.settle()).rollout).toMatchObject({
      verdict: null,
      assessment: { summary: expect.stringContaining('waits for the score "right"') },
    });
    await fixture.score("right", 150, (_, index) => passes(index));
    expect(await fixture.settle()).toMatchObject({ status: "kept", rollout: { assessment: { unseen: [] } } });
  });

  test.each([
    ["pass or fail", {}, (version, index) => (version === 1 ? passes(index) : index % 2), "worse"],
    ["1 to 5", {}, (version, index) => (version === 1 ? 4 : 2) + (index % 2), "worse"],
    [
      "1 to 5, inside its margin",
      { margin: 1.5 },
      (version, index) => (version === 1 ? 4 : 3) + (index % 2),
      "no_worse",
    ],
    [
      "a count, where lower is better",
      { better: "lower" },
      (version, index) => (version === 1 ? 40 : 10) + (index % 7),
      "better",
    ],
    [
      "a count that rises",
      { better: "lower" },
      (version, index) => (version === 1 ? 10 : 40) + (index % 7),
      "worse",
    ],
  ])("%s", async (_, fields, valueOf, verdict) => {
    const fixture = await open(counted(fields));
    await fixture.pairs(200);
    await fixture.score("right", 200, valueOf);
    expect((await fixture.settle()).rollout.verdict).toBe(verdict);
  });

  test("one that is named while the rollout is unverified settles it", async () => {
    const fixture = await open();
    await fixture.pairs(200, skipsTheTool);
    expect((await fixture.settle()).rollout.verdict).toBe("unverified");
    await fixture.set(counted());
    await fixture.score("right", 200, (_, index) => passes(index));
    expect((await fixture.settle()).status).toBe("kept");
  });

  test("one that is not named is only shown", async () => {
    const fixture = await open();
    await fixture.pairs(200);
    await fixture.score("right", 200, (version) => Number(version === 1));
    expect((await fixture.settle()).status).toBe("kept");
  });

  test("a keep is withheld while one arm is scored much less often", async () => {
    const fixture = await open(counted());
    await fixture.pairs(400);
    await fixture.score("right", 400, (version, index) => (version === 1 || index % 4 === 0 ? 1 : null));
    expect(await fixture.settle()).toMatchObject({
      status: "verifying",
      rollout: {
        assessment: { warnings: [expect.stringContaining("25% of the candidate's runs have the score")] },
      },
    });
  });

  test("an audited judge asks for reviews, which overrule it", async () => {
    const fixture = await open(counted({ audited: true }));
    await fixture.pairs(200);
    await fixture.score("right", 200, () => 1);
    expect((await fixture.settle()).rollout.verdict).toBe("unverified");
    await fixture.score(REVIEW, 40, (version, index) => (version === 1 ? 1 : index % 2), {
      rank: RANK.person,
      isAudit: true,
    });
    expect(await fixture.current()).toMatchObject({
      status: "rolled_back",
      rollout: { reason: expect.stringContaining("corrected by reviews") },
    });
  });
});
