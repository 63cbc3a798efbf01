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

/** Makes an empty database on the PostgreSQL server at `serverUrl`. With none, tests use SQLite. */
export async function freshDatabaseUrl(serverUrl = process.env.RATCHET_DATABASE_URL) {
  if (!serverUrl) return undefined;
  const url = new URL(serverUrl);
  url.pathname = `/test_${randomUUID().replaceAll("-", "")}`;
  await query(serverUrl, `create database ${url.pathname.slice(1)}`);
  return url.href;
}
