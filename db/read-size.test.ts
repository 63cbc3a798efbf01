import fc from "fast-check";
import { expect, test } from "vitest";
import { diagnoseRuns } from "@/lib/diagnose/diagnosis/diagnose-runs";
import { pruneOldest } from "@/lib/loop/prune-oldest";
import { getSession } from "@/lib/observe/sessions/get-session";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { DAY } from "@/lib/platform/core/time";
import { exportedRuns } from "@/test/exported";
import { ok, openFixture, times } from "@/test/fixture";
import { traces } from ".";
import { byBytes, READ_BYTES } from "./read-size";

test("parts keep every row in order, and only a lone row passes the limit", () => {
  const row = fc.record({ bytes: fc.nat(1.5 * READ_BYTES) });
  fc.assert(
    fc.property(fc.array(row), (rows) => {
      const parts = [...byBytes(rows)];
      expect(parts.flat()).toEqual(rows);
      for (const part of parts.filter(({ length }) => length !== 1))
        expect(part.reduce((sum, { bytes }) => sum + bytes, 0)).toSatisfy((sum) => sum <= READ_BYTES);
    }),
    { seed: 1 },
  );
});

test("large runs are read a few at a time, by bytes and not characters, and none is missed", async () => {
  const fixture = await openFixture();
  const [db, ids] = [fixture.db.read, ["a", "b", "c"]];
  await fixture.ingest(times(3, (index) => ok({ id: ids[index], sessionId: "s" })));
  const context = { note: "語".repeat(READ_BYTES / 8) };
  await fixture.db.write((tx) => tx.update(traces).set({ context }));
  const idsOf = (runs) => runs.map(({ id, traceId }) => id ?? traceId).join("");
  async function pages(read) {
    const all = [];
    for (let cursor; cursor !== null;) {
      const page = await read({ limit: 50, cursor });
      all.push(idsOf(page.items ?? page.turns));
      cursor = page.nextCursor;
    }
    return all;
  }

  expect(await pages((query) => listTraces(db, query))).toEqual(["cb", "a"]);
  expect(await pages((query) => getSession(db, "s", query))).toEqual(["ab", "c"]);
  expect(idsOf(await exportedRuns(db))).toBe("cba");

  const batches = [];
  while (await diagnoseRuns(fixture.context, async (_, fresh) => void batches.push(idsOf(fresh))));
  expect(batches).toEqual(["ab", "c"]);

  fixture.now += 3 * DAY;
  await pruneOldest(fixture.context, 1);
  expect(await db.select({ id: traces.id }).from(traces)).toHaveLength(1);
});
