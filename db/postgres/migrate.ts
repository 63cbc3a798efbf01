import type pg from "pg";
import { refuseUnfitSchema } from "./preconditions";

export async function formatVersion(client: pg.ClientBase): Promise<number> {
  const { rows } = await client.query("select to_regclass('ratchet_format') is not null as found");
  return rows[0].found
    ? Number((await client.query("select version from ratchet_format")).rows[0].version)
    : 0;
}

/** Runs inside the caller's transaction. */
export async function applyMigrations(
  client: pg.ClientBase,
  migrations: string[][],
  from: number,
): Promise<void> {
  if (from === 0) {
    await refuseUnfitSchema(client);
    await client.query("create table ratchet_format as select 0 as version");
  }
  // Drizzle writes "public" into foreign keys alone, which would break them in any other schema.
  for (const statement of migrations.slice(from).flat())
    await client.query(statement.replaceAll('REFERENCES "public".', "REFERENCES "));
  await client.query("update ratchet_format set version = $1", [migrations.length]);
}
