import pg from "pg";
import { describeUrl, explain } from "./explain";
import { Pool, type Timeouts } from "./pool";

const isLost = (error: unknown): boolean =>
  /^E(TIMEDOUT|CONNRESET|PIPE)$/.test((error as NodeJS.ErrnoException).code ?? "");

/** Lends a connection for a migration, a backup or a restore. What `work` does not commit is undone. */
export async function withConnection<T>(
  url: string,
  work: (client: pg.ClientBase) => Promise<T>,
  timeouts?: Timeouts,
): Promise<T> {
  const pool = new Pool(url, { patient: true, timeouts });
  let client: pg.PoolClient | undefined;
  try {
    client = await pool.connect();
    return await work(client);
  } catch (error) {
    if (client && !(error instanceof pg.DatabaseError) && !isLost(error)) throw error;
    throw new Error(`Cannot ${client ? "use" : "open"} ${describeUrl(url)}: ${explain(error)}`);
  } finally {
    client?.release(true);
    await pool.end();
  }
}

/** Keeps the client's transaction from counting as abandoned while `work` goes on elsewhere. */
export async function keepingAlive(client: pg.ClientBase, work: Promise<void>): Promise<void> {
  const timer = setInterval(() => client.query("select 1").catch(() => {}), 30_000);
  await work.finally(() => clearInterval(timer));
}
