import { randomUUID } from "node:crypto";
import pg from "pg";

export async function query(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql)).rows;
  } finally {
    await client.end();
  }
}

export const databaseUrl = (serverUrl, name) => Object.assign(new URL(serverUrl), { pathname: name }).href;

const made = [];

async function createDatabase(serverUrl, template) {
  if (!serverUrl) return undefined;
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  await query(serverUrl, `create database ${name} template ${template}`);
  made.push({ serverUrl, name });
  return databaseUrl(serverUrl, name);
}

/**
 * Makes a database with no records on the PostgreSQL server at `serverUrl`. With none, tests use SQLite.
 * Under Vitest it is already migrated.
 */
export const freshDatabaseUrl = (serverUrl = process.env.RATCHET_DATABASE_URL) =>
  createDatabase(serverUrl, "template1");

/** The same, with no tables either. */
export const emptyDatabaseUrl = (serverUrl = process.env.RATCHET_DATABASE_URL) =>
  createDatabase(serverUrl, "template0");

/** Each takes 8 MB, and a run makes hundreds. */
export async function dropDatabases() {
  for (const { serverUrl, name } of made.splice(0))
    await query(serverUrl, `drop database ${name} with (force)`);
}

/** Each query is a round trip on PostgreSQL, so a property is tried on fewer cases there. */
export const propertyRuns = (count) => (process.env.RATCHET_DATABASE_URL ? count / 5 : count);
