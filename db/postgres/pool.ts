import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { planSsl } from "./ssl";
import { WatchedClient } from "./watched-client";

const TIMEOUTS = { connectMs: 5000, quietMs: 3000 };
const TOO_MANY_CONNECTIONS = "53300";
/** How often in a row a query may not be found, and how often PostgreSQL may be too full to ask. */
const LEEWAY = { request: { misses: 0, doubts: 10 }, patient: { misses: 3, doubts: Infinity } };

export type Timeouts = typeof TIMEOUTS;

/** Whether TLS, or the lack of it, was refused. The other choice mends no network fault and no other error. */
function isSslRefusal(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return error.code?.startsWith("28") ?? false;
  const { code = "", message } = error as NodeJS.ErrnoException;
  return /SSL|TLS|CERT|CRL|SIGNATURE/.test(code + message);
}

/** Falls back from TLS to none, or the other way, where sslmode allows it, and keeps to what worked. */
class SslPool extends pg.Pool {
  private readonly choices: pg.PoolConfig["ssl"][];

  constructor(url: string, config: pg.PoolConfig) {
    const { connectionString, choices } = planSsl(url);
    super({ ...config, connectionString, ssl: choices[0], Client: WatchedClient });
    this.choices = choices;
    // A connection that breaks is dropped, and whoever uses it hears of that through their query.
    this.on("error", () => {});
    this.on("connect", (client) => client.on("error", () => {}));
  }

  private async connectEitherWay(): Promise<pg.PoolClient> {
    const tried = this.options.ssl;
    try {
      return await super.connect();
    } catch (error) {
      const other = this.choices.find((choice) => choice !== tried);
      if (other === undefined || !isSslRefusal(error)) throw error;
      this.options.ssl = other;
      return super.connect().catch((second: Error) => {
        this.options.ssl = this.choices[0];
        throw /does not support SSL|no pg_hba.conf entry/.test(second.message) ? error : second;
      });
    }
  }

  // The pool's own `query` passes a callback.
  override connect = ((callback?: (error?: Error, client?: pg.PoolClient) => void) => {
    const connecting = this.connectEitherWay();
    return callback ? void connecting.then((client) => callback(undefined, client), callback) : connecting;
  }) as pg.Pool["connect"];
}

/**
 * No time limit tells a slow query from a connection that has gone silent, as in a failover. So when a query
 * is quiet, the pool asks on a new connection whether PostgreSQL is still at work on it.
 */
export class Pool extends SslPool {
  private readonly probes: pg.Pool;
  private probing?: Promise<string[] | null>;
  private readonly unused = new Set<WatchedClient>();
  /** The tags of dropped connections, whose transactions PostgreSQL may still hold open. */
  private readonly abandoned = new Set<string>();

  constructor(url: string, { max = 10, patient = false, timeouts: { connectMs, quietMs } = TIMEOUTS } = {}) {
    super(url, { max, connectionTimeoutMillis: connectMs, keepAlive: true });
    this.probes = new SslPool(url, {
      maxUses: 1,
      connectionTimeoutMillis: connectMs,
      query_timeout: connectMs,
    });
    const watched = (client: pg.PoolClient) => client as unknown as WatchedClient;
    this.on("connect", (client) =>
      this.watch(watched(client), quietMs, LEEWAY[patient ? "patient" : "request"]),
    );
    this.on("release", (_, client) => this.unused.add(watched(client)));
    this.on("acquire", (client) => this.unused.delete(watched(client)));
    this.on("remove", (client) => this.unused.delete(watched(client)));
  }

  private watch(client: WatchedClient, quietMs: number, leeway: typeof LEEWAY.request): void {
    let [misses, doubts] = [0, 0];
    client.on("drain", () => (misses = doubts = 0));
    client.watch(quietMs, async () => {
      const { bytesRead } = client;
      const working = await (this.probing ??= this.findWorking().finally(() => (this.probing = undefined)));
      if (working) misses = working.includes(client.tag) ? 0 : misses + 1;
      else doubts++;
      if (misses <= leeway.misses && doubts <= leeway.doubts) return client.keepWaiting();
      // The query may have just ended, with its answer on the way.
      await sleep(quietMs / 3);
      if (client.bytesRead > bytesRead) return;
      this.abandoned.add(client.tag);
      // The unused ones most likely went silent with it, and each would cost a request.
      for (const silent of [client, ...this.unused]) silent.drop();
    });
  }

  /** The tags of the queries that PostgreSQL is at work on. Null if it is there, but has no room to be asked. */
  private async findWorking(): Promise<string[] | null> {
    try {
      const { rows } = await this.probes.query(
        `select substring(query from '^/[*][^*]*[*]/') as tag from pg_stat_activity
         where state = 'active' and wait_event_type is distinct from 'Client'`,
      );
      return rows.map(({ tag }) => tag);
    } catch (error) {
      return (error as pg.DatabaseError).code === TOO_MANY_CONNECTIONS ? null : [];
    }
  }

  /** Ends what dropped connections left open, and so frees its locks at once. */
  async endAbandoned(client: pg.ClientBase): Promise<void> {
    const tags = [...this.abandoned];
    if (tags.length === 0) return;
    try {
      await client.query(
        `select pg_terminate_backend(pid) from pg_stat_activity
         where xact_start is not null and query ^@ any($1)`,
        [tags],
      );
    } catch (error) {
      // Where that is not allowed, PostgreSQL's own timeout does it.
      if (!(error instanceof pg.DatabaseError)) throw error;
    }
    for (const tag of tags) this.abandoned.delete(tag);
  }
}
