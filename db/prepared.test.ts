import { expect, test } from "vitest";
import { agents } from "@/db";
import { scopedReader } from "@/lib/platform/access/scoped-reader";
import { openFixture, times } from "@/test/fixture";
import { findRows } from "./find-row";

test("finds rows by more values than a statement has parameters, whatever text they hold", async () => {
  const { db } = await openFixture({ config: null });
  const ids = ['a"b', "a\\b", "{a,b}", "NULL", "7", "乾 🙂"];
  const rows = [...ids, "07", "a"].map((id) => ({ id, createdAt: 0, settings: {}, simulated: false }));
  await db.write((tx) => tx.insertNew(agents, ["id"], rows));

  const found = await findRows(db.read, agents, "id", [...times(70_000, (index) => `no-${index}`), ...ids]);
  expect(new Set(found.keys())).toEqual(new Set(ids));
  // A query that was built for one reader must not serve another.
  expect([...(await findRows(scopedReader(db.read, ["7"]), agents, "id", ids)).keys()]).toEqual(["7"]);
});
