import type { Report } from "./config-source.js";
import { agentPath, type Call, type Connection } from "./connection.js";
import { backoffMs, pause } from "./timing.js";
import type { Warnings } from "./warnings.js";

// A rollback shows as unconfirmed until its report arrives, so retries stay close together.
const LONGEST_RETRY_MS = 2000;

/** Delivers an agent's latest report. One at a time, so that an older one can never arrive last. */
export class Reporter {
  readonly #path: string;
  readonly #connection: Connection;
  readonly #warnings: Warnings;
  #pending: Call | undefined;
  #delivery: Promise<void> | undefined;

  constructor(agentId: string, connection: Connection, warnings: Warnings) {
    this.#path = agentPath(agentId, "reports");
    this.#connection = connection;
    this.#warnings = warnings;
  }

  send(report: Report): void {
    if (this.#connection.closed) return;
    this.#pending = { method: "POST", path: this.#path, body: JSON.stringify(report) };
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
      if (!reply.ok) this.#warnings.warn("refused", `POST ${this.#path} was refused (${reply.problem}).`);
      if (this.#pending === call) this.#pending = undefined;
    }
    this.#delivery = undefined;
  }
}
