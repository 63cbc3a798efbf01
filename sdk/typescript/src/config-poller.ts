import type { ConfigCache } from "./config-cache.js";
import type { ConfigSource } from "./config-source.js";
import { agentPath, type Connection, type Reply } from "./connection.js";
import { parseDeployment, type Deployment } from "./deployment.js";
import { errorText } from "./error-text.js";
import { pause } from "./timing.js";
import { WaitLength } from "./wait-length.js";
import type { Warnings } from "./warnings.js";

interface ConfigPollerOptions {
  agentId: string;
  localJson: string | undefined;
  source: ConfigSource;
  cache: ConfigCache | undefined;
  connection: Connection;
  warnings: Warnings;
  pollIntervalMs: number;
}

export class ConfigPoller {
  readonly firstAttempt: Promise<unknown>;
  /** Whether the deployment in use came from the server, rather than from the cache. */
  live = false;
  hasCandidate = false;
  readonly #options: ConfigPollerOptions;
  readonly #path: string;
  readonly #waitLength = new WaitLength();
  #lastPoll: Promise<unknown>;
  #etag: string | undefined;
  #cacheTried = false;
  #hasDeployment = false;
  #complaint: string | undefined;

  constructor(options: ConfigPollerOptions) {
    this.#options = options;
    this.#path = agentPath(options.agentId, "config");
    const first = this.#poll().finally(() => this.fallBackToCache());
    this.firstAttempt = first;
    this.#lastPoll = first;
    void this.#keepPolling(first);
  }

  /** Not done up front: an adapter would install a stale version only to replace it a moment later. */
  fallBackToCache(): void {
    if (this.live || this.#cacheTried) return;
    this.#cacheTried = true;
    const cached = this.#options.cache?.read();
    if (cached) this.#adopt(cached);
  }

  /** Polls ahead of time. Resolves to whether the server's config is now the one held. */
  async refresh(): Promise<boolean> {
    const reply = await this.#inTurn(() => this.#poll());
    return this.live && isAnswer(reply);
  }

  /** Were polls to overlap, an older answer could replace a newer one. */
  #inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.#lastPoll.then(work);
    this.#lastPoll = result;
    return result;
  }

  async #keepPolling(first: Promise<Reply>): Promise<void> {
    const { connection, pollIntervalMs } = this.#options;
    let [reply, waitedMs] = [await first, 0];
    for (;;) {
      await pause(Math.max(pollIntervalMs - waitedMs, reply.retryAfterMs));
      if (connection.closed) return;
      const start = performance.now();
      const seconds = isAnswer(reply) ? this.#waitLength.seconds(start) : 0;
      reply = await (this.#etag && seconds > 0
        ? this.#waitForChange(this.#etag, seconds)
        : this.#inTurn(() => this.#poll()));
      // Only a full wait counts toward the pause, so a server or proxy that ignores it is not flooded.
      const isFull = reply.status === 304 && performance.now() - start > seconds * 900;
      waitedMs = isFull ? seconds * 1000 : 0;
    }
  }

  /** Waits out of turn, so that `refresh` is not held up. */
  async #waitForChange(etag: string, seconds: number): Promise<Reply> {
    const { connection } = this.#options;
    const reply = await connection.waitForChange(this.#path, etag, seconds);
    if (connection.closed || reply.status === 304 || reply.retryAfterMs > 0) return reply;
    return this.#inTurn(async () => {
      if (reply.ok) {
        // Otherwise a refresh has taken an answer meanwhile, which may be the newer one.
        if (this.#etag === etag) this.#take(reply);
        return reply;
      }
      // This tells an outage, or a refusal, from a proxy that only cut the wait.
      const plain = await this.#poll();
      if (isAnswer(plain)) this.#waitLength.shorten(performance.now());
      return plain;
    });
  }

  async #poll(): Promise<Reply> {
    const { connection } = this.#options;
    let reply = await connection.call({ method: "GET", path: this.#path, etag: this.#etag });
    if (reply.status === 404 && !connection.closed) {
      // A server that was reset may issue the same ETag for another config.
      this.#etag = undefined;
      // Only on Ratchet's own word: a proxy may answer 404 for a server that is down.
      if (isRatchetError(reply)) this.#options.cache?.remove();
      if (await this.#register()) reply = await connection.call({ method: "GET", path: this.#path });
    }
    if (connection.closed) return reply;
    if (reply.ok) this.#take(reply);
    else if (reply.transient) this.#noteOutage();
    else if (![304, 404].includes(reply.status)) this.#noteRefusal("GET", reply);
    return reply;
  }

  async #register(): Promise<boolean> {
    const { agentId, source, connection } = this.#options;
    const json = await source.firstConfig().catch((error: unknown) => {
      this.#complain(`Could not read the first config of "${agentId}": ${errorText(error)}`);
    });
    if (json === undefined) return false;
    const reply = await connection.call({ method: "PUT", path: this.#path, body: `{"config":${json}}` });
    if (reply.ok || reply.status === 409) return true;
    this.#noteRefusal("PUT", reply);
    return false;
  }

  #take(reply: Reply): void {
    const { cache, connection } = this.#options;
    const deployment = parseDeployment(reply.json);
    if (!deployment) return this.#complain(`${connection.url} did not answer ${this.#path} with a config.`);
    if (reply.etag !== undefined && reply.etag === this.#etag) return;
    if (!this.live) this.#checkKeys(deployment);
    this.live = true;
    this.#etag = reply.etag;
    cache?.write(reply.json);
    this.#adopt(deployment);
  }

  #adopt(deployment: Deployment): void {
    this.#hasDeployment = true;
    this.hasCandidate = deployment.candidate !== null;
    this.#options.source.adopt(deployment);
  }

  /** A key added in code after version 1 is in the config's type but in no run's config. */
  #checkKeys({ stable }: Deployment): void {
    const { agentId, localJson = "{}" } = this.#options;
    const served = JSON.parse(stable.json) as object;
    const missing = Object.keys(JSON.parse(localJson) as object).filter((key) => !Object.hasOwn(served, key));
    if (missing.length === 0) return;
    this.#complain(
      `Version ${stable.version} of "${agentId}" lacks keys of the local config: ${missing.join(", ")}. Add them with a patch.`,
    );
  }

  #noteOutage(): void {
    this.fallBackToCache();
    if (this.#hasDeployment) return;
    this.#complain(
      `"${this.#options.agentId}" has no cached config, so it runs on its local one, with no version, until Ratchet answers.`,
    );
  }

  #noteRefusal(method: string, { transient, status, problem }: Reply): void {
    if (transient || status === 401 || status === 403) return;
    this.#complain(`${method} ${this.#path} was refused (${problem}).`);
  }

  #complain(message: string): void {
    if (message !== this.#complaint) this.#options.warnings.warn("config", message);
    this.#complaint = message;
  }
}

function isAnswer({ ok, status }: Reply): boolean {
  return ok || status === 304;
}

function isRatchetError({ json }: Reply): boolean {
  return typeof (json.error as { code?: unknown } | null | undefined)?.code === "string";
}
