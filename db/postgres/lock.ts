import type pg from "pg";
import type { Pool } from "./pool";

/** Any number will do, as long as every Ratchet on a database uses the same. */
const WRITE_LOCK = 7_282_438;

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
 * Starts a transaction that no other Ratchet's overlaps. If its server dies or stalls, PostgreSQL ends it and
 * frees the lock.
 */
export async function beginLocked(client: pg.ClientBase, limits = WRITE_LIMITS): Promise<void> {
  await client.query(
    `begin isolation level read committed; ${KEEPALIVES} ${limits} select pg_advisory_xact_lock(${WRITE_LOCK})`,
  );
}

export async function connectLocked(pool: Pool): Promise<pg.PoolClient> {
  const client = await pool.connect();
  try {
    await pool.endAbandoned(client);
    await beginLocked(client);
    return client;
  } catch (error) {
    client.release(true);
    throw error;
  }
}
