import type { Call, Connection, Reply } from "./connection.js";
import { withoutContent } from "./encode-trace.js";
import { blockFor } from "./exit.js";
import { backoffMs } from "./timing.js";
import type { Stats } from "./types.js";
import type { Warnings } from "./warnings.js";

const LINGER_MS = 150;
const MAX_BATCH_TRACES = 1000;
// Well under the server's 32 MB, so that a batch also gets through a slow link before its timeout.
const MAX_BATCH_BYTES = 4 * 1024 * 1024;

interface Entry {
  serial: number;
  json: string;
  bytes: number;
  stripped?: boolean;
}

export class TraceQueue {
  readonly #connection: Connection;
  readonly #warnings: Warnings;
  readonly #limits: { traces: number; bytes: number };
  #waiting: Entry[] = [];
  #sending: Entry[] = [];
  #flushes: { serial: number; resolve: () => void }[] = [];
  #timer: NodeJS.Timeout | undefined;
  #batchLimit = MAX_BATCH_TRACES;
  #failures = 0;
  #notBefore = 0;
  #serial = 0;
  #lastToldSerial = 0;
  #bytes = 0;
  #sent = 0;
  #dropped = 0;

  constructor(connection: Connection, warnings: Warnings, limits: { traces: number; bytes: number }) {
    this.#connection = connection;
    this.#warnings = warnings;
    this.#limits = limits;
  }

  get stats(): Stats {
    return {
      sent: this.#sent,
      dropped: this.#dropped,
      buffered: this.#waiting.length + this.#sending.length,
    };
  }

  get holdsToldRun(): boolean {
    return ((this.#sending[0] ?? this.#waiting[0])?.serial ?? Infinity) <= this.#lastToldSerial;
  }

  /** The trace of a `told` run is sent even after closing, or the server would count the run as failed. */
  add(json: string, told: boolean): void {
    const bytes = Buffer.byteLength(json);
    if (this.#connection.closed && !told) return this.#countDrops(1, "the client is closed");
    if (bytes > this.#limits.bytes) return this.#countDrops(1, "it is larger than the buffer");
    this.#waiting.push({ serial: ++this.#serial, json, bytes });
    if (told) this.#lastToldSerial = this.#serial;
    this.#bytes += bytes;
    this.#evictOldest();
    if (!this.#timer) this.#sendIn(LINGER_MS);
  }

  /** Waits for the traces added so far and not for later ones, or a busy agent's flush would never end. */
  flush(): Promise<void> {
    if (this.stats.buffered === 0) return Promise.resolve();
    this.#sendIn(0);
    return new Promise((resolve) => this.#flushes.push({ serial: this.#serial, resolve }));
  }

  /** A batch already on its way is sent again, as its answer cannot be awaited. The server counts it once. */
  flushBlocking(deadline: number): void {
    this.#putBack();
    this.#failures = 0;
    while (this.#waiting.length > 0) {
      const waitMs = this.#delayMs(this.#retryDelayMs());
      if (performance.now() + waitMs >= deadline) return;
      blockFor(waitMs);
      const reply = this.#connection.callBlocking(this.#takeBatch(), deadline);
      this.#settle(reply);
      if (reply.status === 0) return;
    }
  }

  abandon(reason: string): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#putBack();
    this.#countDrops(this.#release(this.#waiting.splice(0)), reason);
    this.#resolveFlushes();
  }

  #evictOldest(): void {
    let evicted = 0;
    while (
      this.#waiting.length > 0 &&
      (this.stats.buffered > this.#limits.traces || this.#bytes > this.#limits.bytes)
    ) {
      evicted += this.#release(this.#waiting.splice(0, 1));
    }
    this.#countDrops(evicted, "the buffer is full");
  }

  #sendIn(ms: number): void {
    if (this.#sending.length > 0) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#sendBatch(), this.#delayMs(ms)).unref();
  }

  #delayMs(wantedMs: number): number {
    return Math.max(wantedMs, this.#notBefore - performance.now());
  }

  #retryDelayMs(): number {
    return this.#failures > 0 ? backoffMs(this.#failures) : 0;
  }

  async #sendBatch(): Promise<void> {
    this.#timer = undefined;
    const call = this.#takeBatch();
    const batch = this.#sending;
    const reply = await this.#connection.call(call);
    const abandoned = batch.length === 0;
    if (abandoned) return;
    this.#settle(reply);
    this.#resolveFlushes();
    if (this.#waiting.length === 0) return;
    const urgent = this.#flushes.length > 0 || this.#waiting.length >= this.#batchLimit;
    const backlog = urgent || this.#bytes > MAX_BATCH_BYTES;
    this.#sendIn(this.#retryDelayMs() || (backlog ? 0 : LINGER_MS));
  }

  #takeBatch(): Call {
    let count = 0;
    let bytes = 0;
    for (const entry of this.#waiting) {
      bytes += entry.bytes;
      if (count === this.#batchLimit || (count > 0 && bytes > MAX_BATCH_BYTES)) break;
      count++;
    }
    this.#sending = this.#waiting.splice(0, count);
    const body = `{"traces":[${this.#sending.map((entry) => entry.json).join(",")}]}`;
    return { method: "POST", path: "/traces", body };
  }

  #settle(reply: Reply): void {
    this.#failures = reply.transient ? this.#failures + 1 : 0;
    if (reply.transient && !this.#connection.closed) {
      this.#notBefore = performance.now() + reply.retryAfterMs;
      return this.#putBack();
    }
    if (reply.status === 413 && this.#sending.length > 1) {
      this.#batchLimit = Math.ceil(this.#sending.length / 2);
      return this.#putBack();
    }
    const [first] = this.#sending;
    if (reply.status === 413 && first && !first.stripped) {
      this.#strip(first);
      return this.#putBack();
    }
    const count = this.#release(this.#sending.splice(0));
    if (!reply.ok) return this.#countDrops(count, `the server refused them (${reply.problem})`);
    if (typeof reply.json.accepted !== "number") {
      return this.#countDrops(count, `${this.#connection.url} does not answer as Ratchet does`);
    }
    const rejected = (Array.isArray(reply.json.rejected) ? reply.json.rejected : []) as {
      message?: string;
    }[];
    this.#batchLimit = Math.min(MAX_BATCH_TRACES, this.#batchLimit * 2);
    this.#sent += count - rejected.length;
    this.#countDrops(rejected.length, `the server rejected them (${rejected[0]?.message})`);
  }

  #strip(entry: Entry): void {
    this.#warnings.warn(
      "refused",
      `A trace of ${entry.bytes} bytes was too large (status 413), and is sent again without its content. Raise the body limit of the proxy before Ratchet.`,
    );
    const json = withoutContent(entry.json);
    const bytes = Buffer.byteLength(json);
    this.#bytes += bytes - entry.bytes;
    Object.assign(entry, { json, bytes, stripped: true });
  }

  #putBack(): void {
    this.#waiting = this.#sending.splice(0).concat(this.#waiting);
  }

  #release(entries: Entry[]): number {
    for (const entry of entries) this.#bytes -= entry.bytes;
    return entries.length;
  }

  #resolveFlushes(): void {
    const oldest = this.#waiting[0]?.serial ?? Infinity;
    for (const flush of this.#flushes) if (flush.serial < oldest) flush.resolve();
    this.#flushes = this.#flushes.filter((flush) => flush.serial >= oldest);
  }

  #countDrops(count: number, reason: string): void {
    if (count === 0) return;
    this.#dropped += count;
    const traces = count === 1 ? "1 trace" : `${count} traces`;
    this.#warnings.warn("dropped", `Dropped ${traces}, ${this.#dropped} in all: ${reason}.`);
  }
}
