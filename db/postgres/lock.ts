import { crc32 } from "node:zlib";
import { getTableName, sql, type SQL } from "drizzle-orm";
import type pg from "pg";
import type { Locks } from "..";
import type { Pool } from "./pool";

/** Any number will do, as long as every Ratchet on a database uses the same. */
const WRITE_LOCK = 7_282_438;
/** PostgreSQL has room for some thousands of locks in all. A write that needs more than this runs alone. */
const MAX_LOCKS = 256;

const setLocal = (settings: Record<string, string | number>): string =>
  Object.entries(settings)
    .map(([name, value]) => `set local ${name} = '${value}';`)
    .join(" ");

/** The idle timeout misses a server that vanishes in the middle of a query. */
const KEEPALIVES = setLocal({ tcp_keepalives_idle: 15, tcp_keepalives_interval: 5, tcp_keepalives_count: 3 });
const WRITE_LIMITS = setLocal({ lock_timeout: "5s", idle_in_transaction_session_timeout: "30s" });
/** These also lift what a host has set for the role. */
export const PATIENT_LIMITS = setLocal({
  lock_timeout: 0,
  statement_timeout: 0,
  idle_in_transaction_session_timeout: "5min",
});

/**
 * Writes that overlap commit their runs in any order. So before it stores any, each says which `seq` its own will
 * follow, by the number of a lock that others can see. The lock's top 16 bits keep the schemas of a database apart.
 */
const SEQ_LOCKS = "(1 + 'traces'::regclass::oid::bigint % 32767)";
const ANNOUNCE_SEQ = `select pg_advisory_xact_lock_shared((${SEQ_LOCKS} << 48) + coalesce(max(seq), 0)) from traces`;

/** No write under way has a run up to this `seq`. Null if there is no such write. */
export const LOWEST_ANNOUNCED_SEQ: SQL = sql.raw(`(
  select min(((classid::bigint & 65535) << 32) + objid::bigint) from pg_locks
  where locktype = 'advisory' and objsubid = 1 and classid::bigint >> 16 = ${SEQ_LOCKS}
    and database = (select oid from pg_database where datname = current_database()))`);

/** The numbers of these locks, in the order in which every server takes them. Null stands for the whole lock. */
export function lockNumbers(locks: Locks | undefined): number[] | null {
  if (!locks) return null;
  const names = [...locks.agents, ...(locks.tables ?? []).map((table) => `\0${getTableName(table)}`)];
  const numbers = new Set(names.map((name) => crc32(name) | 0));
  return numbers.size > MAX_LOCKS ? null : [...numbers].sort((a, b) => a - b);
}

function takeLocks(numbers: number[] | null): string {
  if (!numbers) return `select pg_advisory_xact_lock(${WRITE_LOCK})`;
  return `select pg_advisory_xact_lock_shared(${WRITE_LOCK});
    select count(pg_advisory_xact_lock(${WRITE_LOCK}, number)) from unnest('{${numbers}}'::int[]) number;
    ${ANNOUNCE_SEQ}`;
}

/**
 * Starts a transaction that no other Ratchet's overlaps, or with `numbers` none that has one of them too. If its
 * server dies or stalls, PostgreSQL ends it and frees the locks.
 */
export async function beginLocked(
  client: pg.ClientBase,
  limits = WRITE_LIMITS,
  numbers: number[] | null = null,
): Promise<void> {
  await client.query(`begin isolation level read committed; ${KEEPALIVES} ${limits} ${takeLocks(numbers)}`);
}

export async function connectLocked(pool: Pool, numbers: number[] | null): Promise<pg.PoolClient> {
  const client = await pool.connect();
  try {
    await pool.endAbandoned(client);
    await beginLocked(client, WRITE_LIMITS, numbers);
    return client;
  } catch (error) {
    client.release(true);
    throw error;
  }
}
