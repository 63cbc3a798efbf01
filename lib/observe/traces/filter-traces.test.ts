import { expect, test } from "vitest";
import { recordScores } from "@/lib/loop/record-scores";
import { transact } from "@/lib/platform/core/context";
import { ok, openFixture } from "@/test/fixture";
import { listTraces, traceQuery } from "./list-traces";

test("traces are found by the value of a score, and by the type of a finding", async () => {
  const fixture = await openFixture();
  const steps = [{ kind: "tool", name: "find", input: { id: 1 }, error: "No such order" }];
  await fixture.ingest(ok({ id: "low", steps }), ok({ id: "high" }), ok({ id: "none" }));
  const score = { name: "done", source: null, rank: 0 };
  await transact(fixture.context, (write) =>
    recordScores(write, [
      { ...score, traceId: "low", value: 0 },
      { ...score, traceId: "high", value: 0.8 },
      { ...score, traceId: "none", name: "other", value: 0 },
    ]),
  );
  await fixture.wait();
  const ids = async (query) =>
    (await listTraces(fixture.db.read, traceQuery.parse(query))).items.map(({ id }) => id);
  expect(await ids({ score: "done" })).toEqual(["high", "low"]);
  expect(await ids({ score: "done", scoreAtMost: "0" })).toEqual(["low"]);
  expect(await ids({ score: "done", scoreAtLeast: "0.8" })).toEqual(["high"]);
  await expect(ids({ scoreAtMost: "0" })).rejects.toThrow("score: is required");
  expect(await ids({ finding: "error_result" })).toEqual(["low"]);
  expect(await ids({ finding: "tool" })).toEqual([]);
});
