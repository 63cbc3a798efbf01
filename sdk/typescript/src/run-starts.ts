import { agentPath, type Call, type Connection, type Reply } from "./connection.js";
import { encodeTrace } from "./encode-trace.js";
import { snapshot } from "./snapshot.js";
import { backoffMs } from "./timing.js";
import type { RatchetOptions, Trace } from "./types.js";
import type { Warnings } from "./warnings.js";

const TICK_MS = 150;
// Without it, a busy agent would tell whichever quick runs a tick happened to meet.
const MIN_AGE_MS = 100;
const MAX_BATCH_RUNS = 1000;
const MAX_WAITING_RUNS = 10_000;
const MAX_TASK_CHARS = 200;
const MAX_SESSION_CHARS = 1000;
const LONGEST_RETRY_MS = 2000;
const NO_ROUTE_PAUSE_MS = 600_000;

export interface OpenRun {
  id: string;
  configVersion: number;
  /** On the clock of `Date.now()`. */
  startedAt: number;
  /** On the clock of `performance.now()`. */
  start: number;
  described: Pick<Trace, "input" | "task" | "sessionId" | "context">;
}

export interface Notice {
  readonly start: number;
  /** Encoded at its first tick, so that a hung run's input is not kept through an outage. */
  run: OpenRun | string;
  /** Set when a request leaves, since one that gets no answer may still have arrived. */
  told: boolean;
  /** Set while a stream waits for its caller, which is no sign that the run hangs. */
  idle?: boolean;
}

interface RunStartsOptions {
  agentId: string;
  connection: Connection;
  warnings: Warnings;
  redact: RatchetOptions["redact"];
  hasCandidate(): boolean;
}

/** Tells the server of a rollout's runs while they are open, so that one that never reports still counts. */
export class RunStarts {
  readonly #options: RunStartsOptions;
  readonly #waiting = new Set<Notice>();
  #sending: Notice[] = [];
  #timer: NodeJS.Timeout | undefined;
  #failures = 0;
  #notBefore = 0;
  #offUntil = 0;

  constructor(options: RunStartsOptions) {
    this.#options = options;
  }

  add(run: OpenRun): Notice | undefined {
    if (!this.#isWanted(run.start) || this.#waiting.size >= MAX_WAITING_RUNS) return undefined;
    const notice = { start: run.start, run, told: false };
    this.#waiting.add(notice);
    this.#tickSoon();
    return notice;
  }

  remove(notice: Notice): void {
    this.#waiting.delete(notice);
  }

  /** For the exit. A run that crashes the process, or hangs with nothing to keep it alive, gets no tick. */
  flushBlocking(deadline: number): void {
    if (!this.#isWanted(performance.now())) return;
    for (const notice of this.#sending.splice(0)) this.#waiting.delete(notice);
    this.#encodeStartedBy(Infinity);
    while (performance.now() < deadline) {
      const call = this.#takeBatch();
      if (!call) return;
      const reply = this.#options.connection.callBlocking(call, deadline);
      this.#settle(call, reply);
      if (!reply.ok) return;
    }
  }

  #isWanted(now: number): boolean {
    return this.#options.hasCandidate() && !this.#options.connection.closed && now >= this.#offUntil;
  }

  #tickSoon(): void {
    this.#timer ??= setTimeout(() => this.#tick(), TICK_MS).unref();
  }

  #tick(): void {
    this.#timer = undefined;
    const now = performance.now();
    if (!this.#isWanted(now)) return this.#waiting.clear();
    this.#encodeStartedBy(now - MIN_AGE_MS);
    const call = this.#takeBatch();
    if (call) void this.#options.connection.call(call).then((reply) => this.#settle(call, reply));
    if (this.#waiting.size > 0) this.#tickSoon();
  }

  #encodeStartedBy(time: number): void {
    for (const notice of this.#waiting) {
      if (notice.start > time) return;
      if (typeof notice.run === "string" || notice.idle) continue;
      const json = encodeStart(notice.run, this.#options);
      if (json === undefined) this.#waiting.delete(notice);
      else notice.run = json;
    }
  }

  #takeBatch(): Call | undefined {
    const now = performance.now();
    if (this.#sending.length > 0 || now < this.#notBefore) return undefined;
    const runs: string[] = [];
    for (const notice of this.#waiting) {
      if (notice.idle) continue;
      if (typeof notice.run !== "string" || runs.length === MAX_BATCH_RUNS) break;
      notice.told = true;
      this.#sending.push(notice);
      runs.push(`{"ageMs":${Math.round(now - notice.start)},${notice.run.slice(1)}`);
    }
    if (runs.length === 0) return undefined;
    const path = agentPath(this.#options.agentId, "run-starts");
    return { method: "POST", path, body: `{"runs":[${runs.join(",")}]}` };
  }

  #settle(call: Call, reply: Reply): void {
    const batch = this.#sending.splice(0);
    const now = performance.now();
    if (reply.transient) {
      const waitMs = backoffMs(++this.#failures, 250, LONGEST_RETRY_MS);
      this.#notBefore = now + Math.max(reply.retryAfterMs, waitMs);
      return;
    }
    this.#failures = 0;
    for (const notice of batch) this.#waiting.delete(notice);
    if (reply.status === 404) this.#offUntil = now + NO_ROUTE_PAUSE_MS;
    else if (!reply.ok) {
      this.#options.warnings.warn("refused", `${call.method} ${call.path} was refused (${reply.problem}).`);
    }
  }
}

/** Undefined when the session's id is too long to hold: cut, it would name another session than the trace. */
function encodeStart(run: OpenRun, { agentId, redact, warnings }: RunStartsOptions): string | undefined {
  const facts = {
    id: run.id,
    configVersion: run.configVersion,
    startedAt: new Date(run.startedAt).toISOString(),
  };
  let { task, sessionId } = run.described;
  if (redact) {
    // The hook may decide by the input or context, and may change them, so it gets copies.
    const input = snapshot(run.described.input);
    const context = snapshot(run.described.context) as Trace["context"];
    const soFar = { ...facts, agentId, success: true, durationMs: 0, task, sessionId, input, context };
    ({ task, sessionId } = JSON.parse(encodeTrace(soFar, redact, warnings)) as Trace);
  }
  if (typeof sessionId !== "string") sessionId = undefined;
  else if (sessionId.length > MAX_SESSION_CHARS) return undefined;
  return JSON.stringify({ ...facts, sessionId, task: typeof task === "string" ? cutTask(task) : undefined });
}

function cutTask(task: string): string {
  const splitsPair = (task.codePointAt(MAX_TASK_CHARS - 1) ?? 0) > 0xffff;
  return task.slice(0, splitsPair ? MAX_TASK_CHARS - 1 : MAX_TASK_CHARS);
}
