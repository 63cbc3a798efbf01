import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { scratchFolder } from "@/test/fixture";
import { emptyDatabaseUrl, query } from "@/test/postgres";
import { connect } from "../sqlite/connection";
import { openPostgres } from "./connection";

/** The migrations of a later release, which has one more. */
function laterRelease(sql) {
  const folder = scratchFolder();
  for (const engine of ["sqlite", "postgres"]) {
    const migrations = `${folder}/${engine}/migrations`;
    cpSync(`db/${engine}/migrations`, migrations, { recursive: true });
    const journal = JSON.parse(readFileSync(`${migrations}/meta/_journal.json`, "utf8"));
    journal.entries.push({ ...journal.entries[0], tag: "later" });
    writeFileSync(`${migrations}/meta/_journal.json`, JSON.stringify(journal));
    writeFileSync(`${migrations}/later.sql`, sql);
  }
  return folder;
}

test.runIf(process.env.RATCHET_DATABASE_URL)(
  "servers that start together migrate once, after a backup, and an older one is refused",
  async () => {
    const [url, backups] = [await emptyDatabaseUrl(), scratchFolder()];
    const start = async (dbFolder) => (await openPostgres(url, dbFolder, backups)).close();
    await start("db");
    await query(url, "insert into cursors values ('mark', 1)");

    const later = laterRelease("update cursors set position = position + 1");
    await Promise.all([start(later), start(later)]);
    await expect(start("db")).rejects.toThrow("newer Ratchet");
    expect(await query(url, "select position from cursors")).toEqual([{ position: "2" }]);

    const [backup, ...others] = readdirSync(backups);
    expect([
      connect(`${backups}/${backup}`).prepare("select position from cursors").pluck().get(),
      others,
    ]).toEqual([1, []]);
  },
);
