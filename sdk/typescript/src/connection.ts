import { send, sendBlocking, type HttpReply, type HttpRequest } from "./http-thread.js";
import { parseJson } from "./json.js";
import type { Warnings } from "./warnings.js";

const READ_TIMEOUT_MS = 5000;
const WRITE_TIMEOUT_MS = 15_000;
const MAX_RETRY_AFTER_MS = 300_000;

export interface Call {
  method: "GET" | "PUT" | "POST";
  path: string;
  body?: string;
  etag?: string;
}

export interface Reply {
  status: number;
  ok: boolean;
  /** The same call may succeed later. */
  transient: boolean;
  retryAfterMs: number;
  etag: string | undefined;
  json: Record<string, unknown>;
  /** In words, for when the reply is not the one hoped for. */
  problem: string;
}

export function agentPath(agentId: string, resource: string): string {
  return `/agents/${encodeURIComponent(agentId)}/${resource}`;
}

/** Calls never throw. Outages and bad keys are warned of here, once, as they hit every caller alike. */
export class Connection {
  readonly url: string;
  closed = false;
  readonly #key: string | undefined;
  readonly #warnings: Warnings;
  readonly #waits = new Set<() => void>();
  #trouble: "unreachable" | "access" | undefined;

  constructor(url: string, key: string | undefined, warnings: Warnings) {
    this.url = url.trim().replace(/\/+$/, "");
    this.#key = key?.trim();
    this.#warnings = warnings;
  }

  async call(call: Call): Promise<Reply> {
    const timeoutMs = call.method === "GET" ? READ_TIMEOUT_MS : WRITE_TIMEOUT_MS;
    return this.#noteTrouble(readReply(await send(this.#request(call, timeoutMs))));
  }

  /** A GET that waits for a change. Its failure is not warned of, as a proxy may cut it while all is well. */
  async waitForChange(path: string, etag: string, seconds: number): Promise<Reply> {
    const request = this.#request({ method: "GET", path, etag }, seconds * 1000 + READ_TIMEOUT_MS);
    request.headers.prefer = `wait=${seconds}`;
    return readReply(await send(request, this.#waits));
  }

  close(): void {
    this.closed = true;
    for (const hangUp of this.#waits) hangUp();
  }

  /** `deadline` is on the clock of `performance.now()`. */
  callBlocking(call: Call, deadline: number): Reply {
    const timeoutMs = Math.max(1, Math.ceil(deadline - performance.now()));
    return this.#noteTrouble(readReply(sendBlocking(this.#request(call, timeoutMs))));
  }

  #request({ method, path, body, etag }: Call, timeoutMs: number): HttpRequest {
    const headers: Record<string, string> = {};
    if (this.#key) headers.authorization = `Bearer ${this.#key}`;
    if (body) headers["content-type"] = "application/json";
    if (etag) headers["if-none-match"] = etag;
    return { url: `${this.url}/api/v1${path}`, method, headers, body, timeoutMs };
  }

  #noteTrouble(reply: Reply): Reply {
    if (this.closed) return reply;
    const { status, problem } = reply;
    const before = this.#trouble;
    if (status === 0 || status >= 500) {
      this.#trouble = "unreachable";
      if (before === this.#trouble) return reply;
      this.#warnings.warn(
        "unreachable",
        `${this.url} is not available (${problem}). Runs go on, and traces are buffered.`,
      );
    } else if (status === 401 || status === 403) {
      this.#trouble = "access";
      if (before === this.#trouble) return reply;
      this.#warnings.warn("access", `${this.url} refused access (${problem}). ${this.#accessAdvice(status)}`);
    } else {
      this.#trouble = undefined;
    }
    return reply;
  }

  #accessAdvice(status: number): string {
    if (!this.#key) return "No key is set: set RATCHET_KEY or pass the key option.";
    if (status === 401) return "The key is unknown or revoked: check RATCHET_KEY or the key option.";
    return "The key's role does not allow this: use a key with the agent role.";
  }
}

function readReply({ status, body, etag, retryAfter }: HttpReply): Reply {
  const json = parseObject(body);
  const message = (json.error as { message?: unknown } | null | undefined)?.message;
  return {
    status,
    ok: status >= 200 && status < 300,
    transient: status === 0 || status === 408 || status === 429 || status >= 500,
    retryAfterMs: retryAfterMs(retryAfter),
    etag,
    json,
    problem: status === 0 ? body : `status ${status}${typeof message === "string" ? `: ${message}` : ""}`,
  };
}

function parseObject(text: string): Record<string, unknown> {
  try {
    const value: unknown = parseJson(text);
    return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
  } catch {
    return {};
  }
}

function retryAfterMs(header: string | undefined): number {
  if (!header) return 0;
  const ms = Number.isNaN(Number(header)) ? Date.parse(header) - Date.now() : Number(header) * 1000;
  return ms > 0 ? Math.min(ms, MAX_RETRY_AFTER_MS) : 0;
}
