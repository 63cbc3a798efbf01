import { expect, test } from "vitest";
import { keys } from "@/db";
import { HOUR } from "@/lib/platform/core/time";
import { openFixture } from "@/test/fixture";
import { ensureAdminKey } from "./ensure-admin-key";
import { callerByKey, callerByLogin } from "./find-caller";
import { startLogin } from "./logins";
import { revokeKey } from "./revoke-key";

test("the first start makes a key, shows it once and stores only its hash", async () => {
  const { context, db } = await openFixture();
  const { id, newKey } = await ensureAdminKey(context, undefined);
  expect(await ensureAdminKey(context, undefined)).toEqual({ id, newKey: null });
  expect(await callerByKey(db.read, newKey)).toMatchObject({ role: "operator" });
  expect(JSON.stringify(await db.read.select().from(keys))).not.toContain(newKey);
  await expect(revokeKey(context, id)).rejects.toThrow("last operator key");
});

test("changing the configured key ends the old one and its logins, even if it comes back", async () => {
  const { context, db, now } = await openFixture();
  const cookie = await startLogin(db, "cookie", (await ensureAdminKey(context, "first")).id, now);
  await ensureAdminKey(context, "second");
  expect(await callerByKey(db.read, "first")).toBeNull();
  await ensureAdminKey(context, "first");
  expect(await callerByKey(db.read, "first")).not.toBeNull();
  expect(await callerByLogin(db.read, "cookie", cookie, now)).toBeNull();
});

test("a sign-in link expires, and is no cookie", async () => {
  const { context, db, now } = await openFixture();
  const link = await startLogin(db, "link", (await ensureAdminKey(context, "key")).id, now);
  expect(await callerByLogin(db.read, "link", link, now + HOUR - 1)).toMatchObject({ name: "admin" });
  expect(await callerByLogin(db.read, "link", link, now + HOUR)).toBeNull();
  expect(await callerByLogin(db.read, "cookie", link, now)).toBeNull();
});
