import { expect, test } from "vitest";
import { recordScores } from "@/lib/loop/record-scores";
import { RANK } from "@/lib/observe/scores/score";
import { transact } from "@/lib/platform/core/context";
import { DAY, HOUR, toIso } from "@/lib/platform/core/time";
import { submitPatch } from "@/lib/propose/submit-patch";
import { gatherEvidence } from "@/lib/propose/suggestions/gather-evidence";
import { approvePatch } from "@/lib/release/rollouts/approve-patch";
import { keepPatch } from "@/lib/release/rollouts/keep-patch";
import { rollBackAgent } from "@/lib/release/rollouts/roll-back-agent";
import { problemView } from "@/lib/views/problem-view";
import { AGENT, failed, ok, times } from "@/test/fixture";
import { openScores } from "@/test/scores";
import { fixOutcome } from "./fix-outcome";
import { listProblems } from "./track-problems";

const TIMED_OUT = "failure:request timed out";
const on = (configVersion) => ({ configVersion });

async function open(key = TIMED_OUT) {
  const fixture = await openScores();
  await fixture.set({ hexagram: { propose: false } });
  fixture.now += HOUR / 4;
  return Object.assign(fixture, {
    async problem(...traces) {
      await fixture.ingest(...traces);
      await fixture.wait();
      const range = { from: fixture.now - 7 * DAY, to: fixture.now + 1 };
      const all = await listProblems(fixture.db.read, await fixture.agent(), range, fixture.now);
      return all.find((problem) => problem.key === key);
    },
    write: (prompt, problemKey = key) =>
      submitPatch(fixture.context, "person", {
        agentId: AGENT,
        title: "A",
        rationale: "B",
        set: { prompt },
        problemKey,
      }),
    async keep({ id }, ...trial) {
      await approvePatch(fixture.context, id, 0.5);
      await fixture.problem(...trial);
      await keepPatch(fixture.context, id, "It works");
    },
  });
}

test.each([0, 3 * HOUR])("a kept fix holds against late runs, and reopens %i ms on", async (later) => {
  const fixture = await open();
  expect(await fixture.problem(times(6, failed(on(1))))).toMatchObject({ status: "open", patchId: null });
  const patch = await fixture.write("Wait longer.");
  expect(await fixture.problem()).toMatchObject({ status: "fix_waiting", patchId: patch.id });
  await fixture.keep(patch, times(4, ok(on(2))));
  fixture.now += later;
  expect(await fixture.problem(failed(on(1)), failed(), ok(on(2)))).toMatchObject({
    status: "fixed",
    statusReason: expect.stringContaining("0 of 5 runs with the fix, against 100% before"),
  });

  // A later version has the fix too, and a patch that only happens to aim at the problem takes no credit.
  await fixture.keep(await fixture.write("Wait longer. Be kind.", null));
  expect(await fixture.problem()).toMatchObject({ status: "fixed", patchId: patch.id });
  expect(await fixture.problem(failed(on(3)))).toMatchObject({ status: "reopened" });
  await fixture.write("Be polite.", null);
  expect(await fixture.problem()).toMatchObject({ status: "reopened" });
  await fixture.keep(await fixture.write("Retry."), ok(on(4)));
  expect(await fixture.problem()).toMatchObject({ status: "fixed" });
});

test("a fix that is rolled back, reverted or of no use leaves the problem unfixed", async () => {
  const fixture = await open();
  await fixture.problem(times(6, failed(on(1))));
  const back = () => rollBackAgent(fixture.context, AGENT, { reason: "No good" });
  await approvePatch(fixture.context, (await fixture.write("One")).id, 0.5);
  expect(await fixture.problem()).toMatchObject({ status: "fix_on_trial" });
  await back();
  expect(await fixture.problem()).toMatchObject({
    status: "open",
    statusReason: "Its last fix was rolled back.",
  });
  await fixture.keep(await fixture.write("Two"));
  await back();
  expect(await fixture.problem()).toMatchObject({
    status: "reopened",
    statusReason: "The fix in v3 was reverted.",
  });
  await fixture.keep(await fixture.write("Three"), times(3, failed(on(4))));
  expect(await fixture.problem()).toMatchObject({
    status: "open",
    statusReason: expect.stringContaining("halve"),
  });
});

test("low scores are fixed and reopened in the same way", async () => {
  const fixture = await open("score:right");
  await fixture.set({ scores: { right: { better: "higher" } } });
  const scored = async (id, version, value) => {
    await fixture.ingest(ok({ id, ...on(version) }));
    await fixture.score({ traceId: id, name: "right", value });
    return (await fixture.problem()).status;
  };
  await scored("first", 1, 0);
  await fixture.keep(await fixture.write("Check twice."));
  expect([await scored("a", 2, 1), await scored("b", 1, 0), await scored("c", 2, 0)]).toEqual([
    "fixed",
    "fixed",
    "reopened",
  ]);
});

test("a mended tool leaves the list, but keeps its page, and reopens when it fails again", async () => {
  const fixture = await open("tool:shout");
  const call = (version, error) =>
    ok({
      ...on(version),
      steps: [{ kind: "tool", name: "shout", input: {}, output: error ? null : "ok", error }],
    });
  const status = async () =>
    (await problemView(fixture.db.read, await fixture.agent(), "tool:shout", fixture.now)).problem.status;
  expect(await fixture.problem(times(12, call(1, "Broken")))).toMatchObject({ status: "open" });
  await fixture.keep(await fixture.write("Shout well."), times(40, call(2, null)));
  expect([await fixture.problem(), await status()]).toEqual([undefined, "fixed"]);
  await fixture.problem(call(2, "Out of breath"));
  expect(await status()).toBe("reopened");
});

test("a problem that a fix made rare returns only when it rises again", () => {
  const [before, trial] = [
    { runs: 200, cases: 80 },
    { runs: 200, cases: 4 },
  ];
  const steady = { runs: 5000, cases: 110 };
  expect(fixOutcome({ before, trial, since: steady, lately: { runs: 300, cases: 8 } })).toBe("held");
  expect(fixOutcome({ before, trial, since: steady, lately: { runs: 100, cases: 30 } })).toBe("returned");
  expect(fixOutcome({ before, trial, since: { runs: 0, cases: 0 }, lately: { runs: 0, cases: 0 } })).toBe(
    "held",
  );
});

test("the proposer gets the problem asked for, however old, with reviewers' notes cut short, and none that is fixed", async () => {
  const fixture = await open();
  const old = failed({ error: "Disk full", startedAt: toIso(fixture.now - 20 * DAY) });
  await fixture.problem(old, times(6, failed(on(1))), ok({ id: "read", input: "Hi", output: "Go away" }));
  const review = { traceId: "read", name: "review", value: 0, source: "person", rank: RANK.person };
  await transact(fixture.context, (write) =>
    recordScores(write, [{ ...review, comment: "Rude. ".repeat(300) }]),
  );
  await fixture.keep(await fixture.write("Wait longer."));
  const { evidence, writtenFor } = await gatherEvidence(
    fixture.db.read,
    await fixture.agent(),
    "failure:disk full",
    fixture.now,
  );
  expect(writtenFor).toBe("failure:disk full");
  expect(evidence).toMatchObject({
    otherProblems: [],
    reviews: [{ passed: false, output: "Go away", note: expect.stringMatching(/^Rude.{596}… \[cut/) }],
  });
});
