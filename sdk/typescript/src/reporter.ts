import type { Call, Connection } from "./connection.js";
import { backoffMs, pause } from "./timing.js";
import type { Warnings } from "./warnings.js";

// A rollback shows as unconfirmed until its report arrives, so retries stay close together.
const LONGEST_RETRY_MS = 2000;

/** Delivers the latest state of one thing, such as an agent's tools. An older state never arrives last. */
export class Reporter {
  readonly #connection: Connection;
  readonly #warnings: Warnings;
  #pending: Call | undefined;
  #delivery: Promise<void> | undefined;

  constructor(connection: Connection, warnings: Warnings) {
    this.#connection = connection;
    this.#warnings = warnings;
  }

  send(call: Call): void {
    if (this.#connection.closed) return;
    this.#pending = call;
    this.#delivery ??= this.#deliver();
  }

  async flush(): Promise<void> {
    await this.#delivery;
  }

  flushBlocking(deadline: number): void {
    if (this.#pending && performance.now() < deadline) this.#connection.callBlocking(this.#pending, deadline);
  }

  async #deliver(): Promise<void> {
    let failures = 0;
    while (this.#pending && !this.#connection.closed) {
      const call = this.#pending;
      const reply = await this.#connection.call(call);
      if (reply.transient) {
        await pause(Math.max(reply.retryAfterMs, backoffMs(++failures, 250, LONGEST_RETRY_MS)));
        continue;
      }
      if (!reply.ok) {
        this.#warnings.warn("refused", `${call.method} ${call.path} was refused (${reply.problem}).`);
      }
      if (this.#pending === call) this.#pending = undefined;
    }
    this.#delivery = undefined;
  }
}
