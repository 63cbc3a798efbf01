import pg from "pg";

/** Any number will do, as long as every Ratchet on a database uses the same. */
const WRITE_LOCK = 7_282_438;

export function createPool(connectionString: string): pg.Pool {
  const pool = new pg.Pool({ connectionString, max: 10, connectionTimeoutMillis: 5000, keepAlive: true });
  // A connection that breaks is dropped, and whoever uses it hears of that through their query.
  pool.on("error", () => {});
  pool.on("connect", (client) => client.on("error", () => {}));
  return pool;
}

/**
 * Starts a transaction that no other Ratchet's overlaps. If its server dies or stalls, PostgreSQL ends it and
 * frees the lock.
 */
export async function beginLocked(pool: pg.Pool, { patient = false } = {}): Promise<pg.PoolClient> {
  const client = await pool.connect();
  const limits = patient
    ? ""
    : "set local lock_timeout = '5s'; set local idle_in_transaction_session_timeout = '30s';";
  try {
    await client.query(
      `begin isolation level read committed; ${limits} select pg_advisory_xact_lock(${WRITE_LOCK})`,
    );
    return client;
  } catch (error) {
    client.release(true);
    throw error;
  }
}

/** Names a database without its password. */
export function describeUrl(connectionString: string): string {
  const url = URL.parse(connectionString);
  return url ? `PostgreSQL at ${url.host}${url.pathname}` : "PostgreSQL";
}
