import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "@/test/fixture";
import { agents } from "..";
import { readMigrations } from "../migrations";
import { openSqlite } from "./connection";

const MIGRATIONS = readMigrations("db", "sqlite");
const add = (tx, id) => tx.insert(agents).values({ id, createdAt: 0, settings: {} });
const ids = async (reader) => (await reader.select().from(agents)).map((agent) => agent.id).sort();

function open(file = path.join(scratchFolder(), "test.db")) {
  const db = openSqlite(file, MIGRATIONS);
  onTestFinished(() => db.close());
  return db;
}

test("a write that throws is undone alone, though it shares a commit", async () => {
  const db = open();
  const results = await Promise.allSettled([
    db.write((tx) => add(tx, "a")),
    db.write(async (tx) => {
      await add(tx, "b");
      throw new Error("no");
    }),
    db.write((tx) => add(tx, "c")),
  ]);
  expect(results.map((result) => result.status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
  expect(await ids(db.read)).toEqual(["a", "c"]);
});

test("readers see a write only after its commit", async () => {
  const db = open();
  const seenDuring = await db.write(async (tx) => {
    await add(tx, "a");
    return { inside: await ids(tx), outside: await ids(db.read) };
  });
  expect(seenDuring).toEqual({ inside: ["a"], outside: [] });
  expect(await ids(db.read)).toEqual(["a"]);
});

test("writes fail while another process holds the lock, and work once it lets go", async () => {
  const file = path.join(scratchFolder(), "test.db");
  const db = open(file);
  const other = new Sqlite(file).exec("begin immediate");
  await expect(db.write((tx) => add(tx, "a"))).rejects.toMatchObject({ code: "SQLITE_BUSY" });
  other.close();
  await db.write((tx) => add(tx, "b"));
  expect(await ids(db.read)).toEqual(["b"]);
});

test("a database from a newer release is refused and left as it is", () => {
  const file = path.join(scratchFolder(), "test.db");
  new Sqlite(file).exec("pragma user_version = 999").close();
  const before = readFileSync(file);
  expect(() => openSqlite(file, MIGRATIONS)).toThrow(/newer Ratchet/);
  expect(readFileSync(file)).toEqual(before);
});

test("a migration is preceded by a backup, and one that fails changes nothing", async () => {
  const file = path.join(scratchFolder(), "test.db");
  const old = openSqlite(file, MIGRATIONS);
  await old.write((tx) => add(tx, "a"));
  await old.close();
  expect(() => openSqlite(file, [...MIGRATIONS, ["delete from agents", "not sql"]])).toThrow("syntax error");
  const upgraded = openSqlite(file, [...MIGRATIONS, ["update agents set id = 'b'"]]);
  expect(await ids(upgraded.read)).toEqual(["b"]);
  await upgraded.close();

  const backup = readdirSync(path.dirname(file)).findLast((name) => name.startsWith("before-migration"));
  expect(await ids(open(path.join(path.dirname(file), backup)).read)).toEqual(["a"]);
});
