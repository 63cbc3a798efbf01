import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "@/test/fixture";
import { emptyDatabaseUrl, freshDatabaseUrl, query } from "@/test/postgres";
import { openPostgres } from "./connection";

const open = (url) => openPostgres(url, "db", scratchFolder());
const relations = (url) => query(url, "select oid from pg_class order by oid");

async function newRole(url) {
  const role = `role_${randomUUID().slice(0, 8)}`;
  await query(url, `create role ${role} login password 'secret'`);
  return [role, Object.assign(new URL(url), { username: role, password: "secret" }).href];
}

describe.runIf(process.env.RATCHET_DATABASE_URL)("a database that will not do", () => {
  test("is left as it was if it has other tables, and a schema of its own then works", async () => {
    const url = await emptyDatabaseUrl();
    for (const table of ["drizzle.__drizzle_migrations", "orders", "suites"]) {
      await query(url, `create schema if not exists drizzle; create table ${table} (id int)`);
      const before = await relations(url);
      await expect(open(url)).rejects.toThrow(new RegExp(`not Ratchet's: .*${table}.*CREATE SCHEMA`));
      expect(await relations(url)).toEqual(before);
    }
    const own = `${url}?options=-csearch_path%3Dguard`;
    await expect(open(own)).rejects.toThrow("names no schema");
    await query(url, "create schema guard");
    await (await open(own)).close();
    // Tables that come later are no reason to stop an installation.
    await query(own, "create table notes (id int)");
    await (await open(own)).close();
  });

  test("names the grant that a role lacks, and that grant is enough", async () => {
    const url = await emptyDatabaseUrl();
    await query(url, "revoke create on schema public from public");
    const [, roleUrl] = await newRole(url);
    const { message } = await open(roleUrl).catch((error) => error);
    await query(url, /GRANT .*/.exec(message)[0]);
    const db = await open(roleUrl);
    expect(await db.write(async () => "written")).toBe("written");
    await db.close();
  });

  test("says so if the tables are another role's, and lets a reader read", async () => {
    const url = await freshDatabaseUrl();
    const [role, roleUrl] = await newRole(url);
    await expect(open(roleUrl)).rejects.toThrow("Connect as the role that owns");
    await query(url, `grant select on all tables in schema public to ${role}`);
    const db = await open(roleUrl);
    await expect(db.write(async () => {})).rejects.toThrow(`The role ${role} may not write`);
    await db.close();
  });
});
