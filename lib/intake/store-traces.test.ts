import { expect, test, vi } from "vitest";
import { traces } from "@/db";
import { rollBackAgent } from "@/lib/release/rollouts/roll-back-agent";
import { AGENT, ok, openFixture } from "@/test/fixture";
import { ingestTraces } from "./ingest-traces";

const run = (id, agentId, fields = {}) => ok({ id, agentId, ...fields });
const storedRuns = async ({ db }) =>
  (await db.read.select().from(traces).orderBy(traces.seq)).map(({ id, agentId }) => `${agentId}/${id}`);

test("batches that wait together are one write, and each gets its own answer", async () => {
  const fixture = await openFixture();
  await fixture.ingest(run("old", "a"));
  const write = vi.spyOn(fixture.db, "write");
  const send = (scope, ...runs) => ingestTraces({ ...fixture.context, scope }, runs);
  const foreign = (index) => ({ index, message: expect.stringContaining("belongs to an agent outside") });

  expect(
    await Promise.all([
      send(null, run("1", "a"), run("old", "a"), "no trace"),
      send(null, run("1", "a"), run("2", "a")),
      send(["b"], run("old", "b"), run("3", "b"), run("2", "b", { scores: [{ name: "tone", value: 0 }] })),
      send(["c"], run("4", "c"), run("4", "c")),
    ]),
  ).toEqual([
    { accepted: 1, duplicates: 1, rejected: [{ index: 2, message: expect.any(String) }] },
    { accepted: 1, duplicates: 1, rejected: [] },
    { accepted: 1, duplicates: 0, rejected: [foreign(0), foreign(2)] },
    { accepted: 1, duplicates: 1, rejected: [] },
  ]);
  expect(write).toHaveBeenCalledTimes(1);
  expect(await storedRuns(fixture)).toEqual(["a/old", "a/1", "a/2", "b/3", "c/4"]);
});

test("a batch that the database refuses fails alone", async () => {
  const fixture = await openFixture();
  // No request can bring such a key's id, and neither engine's driver takes it.
  const keyIds = [null, Symbol(), null];
  const results = await Promise.allSettled(
    keyIds.map((keyId, index) => ingestTraces({ ...fixture.context, keyId }, [run(`${index}`, AGENT)])),
  );
  expect(results.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
  expect((await storedRuns(fixture)).sort()).toEqual([`${AGENT}/0`, `${AGENT}/2`]);
});

test("an event in a shared write names the sender of the run that caused it", async () => {
  const fixture = await openFixture();
  await fixture.startRollout(1);
  await rollBackAgent(fixture.context, AGENT, { reason: "Worse" });
  fixture.now += 60_000;
  const send = (actor, agentId) =>
    ingestTraces({ ...fixture.context, actor }, [run(actor, agentId, { configVersion: 1 })]);
  await Promise.all([send("before", "a"), send("its own", AGENT), send("after", "b")]);
  expect(await fixture.events("rollback.confirmed")).toMatchObject([{ actor: "its own" }]);
});
