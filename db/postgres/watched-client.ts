import { randomUUID } from "node:crypto";
import type { Socket } from "node:net";
import pg from "pg";

/** How long a goodbye may take. */
const END_MS = 1000;

/**
 * Tells when a query has gone without a byte for a while. Each query carries the client's tag, by which
 * another connection can find it in pg_stat_activity. A process id would not do, since poolers make theirs up.
 */
export class WatchedClient extends pg.Client {
  readonly tag = `/* ratchet ${randomUUID()} */`;
  private quietMs = 0;
  private isBusy = false;

  constructor(config?: pg.ClientConfig) {
    // Queries that are started together go out together, and share a round trip.
    super({ ...config, password: config?.password, pipeline: true });
  }

  private get socket(): Socket {
    return this.connection.stream as Socket;
  }

  /** Call once it has connected, since TLS replaces the socket. */
  watch(quietMs: number, onQuiet: () => void): void {
    this.quietMs = quietMs;
    this.socket.on("timeout", () => this.isBusy && onQuiet());
    this.on("drain", () => (this.isBusy = false));
    this.keepWaiting();
  }

  keepWaiting(): void {
    this.socket.setTimeout(this.quietMs);
  }

  get bytesRead(): number {
    return this.socket.bytesRead;
  }

  /** Fails its queries with an error that counts as transient. */
  drop(): void {
    this.socket.destroy(Object.assign(new Error("PostgreSQL has stopped answering"), { code: "ETIMEDOUT" }));
  }

  override query = ((query: string | pg.QueryConfig, ...rest: unknown[]) => {
    const config = typeof query === "string" ? { text: query } : query;
    this.isBusy = true;
    // One packet for all that start together. A system call for each would take longer than building it.
    const { socket } = this;
    socket.cork();
    process.nextTick(() => socket.uncork());
    return Reflect.apply(super.query, this, [{ ...config, text: `${this.tag} ${config.text}` }, ...rest]);
  }) as pg.Client["query"];

  override end = ((...args: unknown[]) => {
    setTimeout(() => this.socket.destroy(), END_MS).unref();
    return Reflect.apply(super.end, this, args);
  }) as pg.Client["end"];
}
