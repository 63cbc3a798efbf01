import { statSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openFixture } from "@/test/fixture";
import { connect } from "./connection";

test("a purge outlasts a read that is under way on another connection", async () => {
  const { db, folder } = await openFixture();
  const file = path.join(folder, "ratchet.db");
  const other = connect(file, { readonly: true });
  onTestFinished(() => void other.close());
  other.exec("begin; select * from agents");
  setTimeout(() => other.exec("commit"), 50);
  await db.purge();
  expect(statSync(`${file}-wal`).size).toBe(0);
});
