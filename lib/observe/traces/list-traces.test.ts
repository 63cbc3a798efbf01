import { expect, test } from "vitest";
import { failed, ok, openFixture, START, times } from "@/test/fixture";
import { listTraces, traceQuery } from "./list-traces";

async function allIds(db, query) {
  const ids = [];
  for (let cursor; cursor !== null;) {
    const page = await listTraces(db.read, traceQuery.parse({ ...query, cursor }));
    ids.push(...page.items.map((trace) => trace.id));
    cursor = page.nextCursor;
  }
  return ids;
}

test("pages hold every match once, newest first, across ties and search slices", async () => {
  const { db, ingest } = await openFixture({ config: null });
  const at = (index) => new Date(START - 1e7 + Math.floor(index / 7) * 1000).toISOString();
  const traces = times(3500, (index) =>
    ok({ id: `t${index}`, startedAt: at(index), task: index % 333 === 0 ? "needle" : "hay" }),
  );
  await ingest(traces);
  const newestFirst = (keep) =>
    traces
      .filter(keep)
      .map((trace) => trace.id)
      .reverse();

  expect(await allIds(db, { limit: 400 })).toEqual(newestFirst(() => true));
  expect(await allIds(db, { q: "NEEDLE", limit: 4 })).toEqual(
    newestFirst((trace) => trace.task === "needle"),
  );
  expect(await allIds(db, { agentId: "bot", from: at(700), to: at(2800), limit: 900 })).toEqual(
    newestFirst((_, index) => index >= 700 && index < 2800),
  );
});

test("search text is only text, in any script", async () => {
  const { db, ingest } = await openFixture({ config: null });
  await ingest(
    ok({ id: "percent", task: "100% done" }),
    ok({ id: "plain", task: "100 done" }),
    ok({ id: "quote", output: { text: `say "hi" \\ it's` } }),
    failed({ id: "cyrillic", error: "ОШИБКА сети" }),
  );
  expect(await allIds(db, { q: "%" })).toEqual(["percent"]);
  expect(await allIds(db, { q: "_" })).toEqual([]);
  expect(await allIds(db, { q: `"hi" \\ it's` })).toEqual(["quote"]);
  expect(await allIds(db, { q: "ошибка" })).toEqual(["cyrillic"]);
  expect(await allIds(db, { agentId: "bot", success: "false" })).toEqual(["cyrillic"]);
});
