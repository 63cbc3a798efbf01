import { readdirSync, readFileSync } from "node:fs";
import {
  generateDrizzleJson,
  generateMigration,
  generateSQLiteDrizzleJson,
  generateSQLiteMigration,
} from "drizzle-kit/api";
import { expect, test } from "vitest";
import { readMigrations } from "./migrations";
import { postgresBuilders } from "./postgres/builders";
import { sqliteBuilders } from "./sqlite/builders";
import { defineTables } from "./tables";

function latestSnapshot(engine) {
  const folder = `db/${engine}/migrations/meta`;
  return JSON.parse(
    readFileSync(
      `${folder}/${readdirSync(folder).findLast((name) => name.endsWith("_snapshot.json"))}`,
      "utf8",
    ),
  );
}

test("each engine's migrations lead to the tables as they are defined, in the same number of steps", async () => {
  const sqlite = await generateSQLiteDrizzleJson(defineTables(sqliteBuilders), undefined, "snake_case");
  const postgres = generateDrizzleJson(defineTables(postgresBuilders), undefined, undefined, "snake_case");
  expect(await generateSQLiteMigration(latestSnapshot("sqlite"), sqlite)).toEqual([]);
  expect(await generateMigration(latestSnapshot("postgres"), postgres)).toEqual([]);
  expect(readMigrations("db", "postgres")).toHaveLength(readMigrations("db", "sqlite").length);
});
