import { randomUUID } from "node:crypto";
import { evalAgent, startAgent, type AgentServices, type StartedAgent } from "./agent.js";
import { Connection, type Call } from "./connection.js";
import { encodeTrace } from "./encode-trace.js";
import { readEvalFile, scopedEvalJson } from "./eval-mode.js";
import { atExit } from "./exit.js";
import { proposalTools } from "./proposal-tools.js";
import type { ProposalOptions, ProposalTool } from "./proposal-types.js";
import { store } from "./store.js";
import { waitAtMost } from "./timing.js";
import { TraceQueue } from "./trace-queue.js";
import type {
  Agent,
  AgentOptions,
  Feedback,
  LaterOutcome,
  RatchetOptions,
  Score,
  Stats,
  Trace,
} from "./types.js";
import { Warnings } from "./warnings.js";

const FLUSH_WAIT_MS = 5000;
const STORE_ATTEMPTS = 3;
const MAX_AGENT_ID_CHARS = 200;

export class Ratchet {
  readonly #services: AgentServices;
  readonly #queue: TraceQueue;
  readonly #agents = new Map<string, StartedAgent<unknown>>();
  readonly #evalJson = readEvalFile();
  readonly #evalAgents = new Map<string, unknown>();
  readonly #cancelExitFlush: () => void;

  constructor(options: RatchetOptions = {}) {
    const warnings = new Warnings(options.onError);
    const url = options.url || process.env.RATCHET_URL || "http://127.0.0.1:4400";
    const key = options.key ?? process.env.RATCHET_KEY;
    const connection = new Connection(url, key, warnings);
    this.#queue = new TraceQueue(connection, warnings, {
      traces: options.maxBufferedTraces ?? 50_000,
      bytes: options.maxBufferedBytes ?? 32 * 1024 * 1024,
    });
    this.#services = {
      connection,
      warnings,
      cachePlace:
        options.cacheDir === false
          ? undefined
          : { directory: options.cacheDir || undefined, url: connection.url, key },
      startupWaitMs: options.startupWaitMs ?? 1000,
      pollIntervalMs: options.pollIntervalMs ?? 1000,
      redact: options.redact,
      streams: new Set(),
      record: (trace, told) => this.#record(trace, told),
    };
    this.#cancelExitFlush = atExit((deadline) => {
      this.#endIdleStreams();
      for (const { toolReporter } of this.#agents.values()) toolReporter?.flushBlocking(deadline);
      this.#queue.flushBlocking(deadline);
      for (const { reporter } of this.#agents.values()) reporter.flushBlocking(deadline);
      for (const { starts } of this.#agents.values()) starts.flushBlocking(deadline);
      this.#shutDown("the process ended before they could be sent");
    });
  }

  /** Counts of traces since this client was made. */
  get stats(): Stats {
    return this.#queue.stats;
  }

  /** Starts following an agent's config. Asking for the same id again gives the same agent, as first set up. */
  agent<Config extends object = Record<string, unknown>>(
    id: string,
    options: AgentOptions<Config> = {},
  ): Agent<Config> {
    checkAgentId(id);
    if (this.#evalJson !== undefined) {
      const agent =
        this.#evalAgents.get(id) ?? evalAgent(id, options, this.#evalJson, this.#services.warnings);
      this.#evalAgents.set(id, agent);
      return agent as Agent<Config>;
    }
    const started = this.#agents.get(id) ?? startAgent(id, options, this.#services);
    this.#agents.set(id, started);
    return started.agent as Agent<Config>;
  }

  /** `write_improvement_proposal` and `apply_proposal`, for an agent's model to call. */
  proposalTools(agentId: string, options: ProposalOptions = {}): ProposalTool[] {
    checkAgentId(agentId);
    const { connection, warnings } = this.#services;
    return proposalTools({
      agentId,
      options,
      connection,
      warnings,
      isInEval: () => this.#isInEval(),
      // Following the agent from here would confirm rollbacks to versions that nothing runs.
      refresh: async () => this.#agents.get(agentId)?.poller.refresh(),
    });
  }

  /** Sets the outcome of a run that has ended. Resolves to whether it was stored, and never rejects. */
  async setOutcome(traceId: string, outcome: LaterOutcome): Promise<boolean> {
    if (this.#isInEval()) return false;
    await this.flush();
    const buildCall = (): Call => ({
      method: "PUT",
      path: `/traces/${encodeURIComponent(traceId)}/outcome`,
      body: JSON.stringify(outcome),
    });
    return store("the outcome", buildCall, this.#services);
  }

  /** Gives feedback on a run that has ended. Resolves to whether it was stored, and never rejects. */
  async sendFeedback(traceId: string, feedback: Feedback): Promise<boolean> {
    if (this.#isInEval()) return false;
    await this.flush();
    const buildCall = (): Call => ({
      method: "POST",
      path: "/feedback",
      body: JSON.stringify({ ...feedback, id: feedback.id ?? randomUUID(), traceId }),
    });
    return store("the feedback", buildCall, this.#services, STORE_ATTEMPTS);
  }

  /** Scores a run, even one under way, or a session. Resolves to whether it was stored, and never rejects. */
  async score(score: Score): Promise<boolean> {
    if (this.#isInEval()) return false;
    const buildCall = (): Call => ({
      method: "POST",
      path: "/scores",
      body: JSON.stringify({ scores: [{ ...score, id: score.id ?? randomUUID() }] }),
    });
    return store("the score", buildCall, this.#services, STORE_ATTEMPTS);
  }

  /** Sends what is buffered now. Never rejects; what has not left by the timeout stays buffered. */
  async flush(timeoutMs = FLUSH_WAIT_MS): Promise<void> {
    if (this.#services.connection.closed) return;
    const agents = [...this.#agents.values()];
    const reports = agents.map(({ reporter }) => reporter.flush());
    // Tools go first, so that the traces are checked against them.
    const tools = agents.flatMap(({ toolReporter }) => toolReporter?.flush() ?? []);
    const traces =
      tools.length > 0 ? Promise.all(tools).then(() => this.#queue.flush()) : this.#queue.flush();
    await waitAtMost(timeoutMs, Promise.all([traces, ...reports]));
  }

  /**
   * Flushes, then stops all background work. Wrapped functions still run, but their traces are dropped, unless
   * the server already knows that the run is under way.
   */
  async close(timeoutMs = FLUSH_WAIT_MS): Promise<void> {
    const deadline = performance.now() + timeoutMs;
    this.#endIdleStreams();
    await this.flush(timeoutMs);
    // A flush does not wait for the runs that end during it.
    while (this.#queue.holdsToldRun && !this.#services.connection.closed && performance.now() < deadline) {
      await this.flush(deadline - performance.now());
    }
    this.#shutDown("the client was closed before they could be sent");
  }

  #record(trace: Trace, told: boolean): void {
    const { connection, redact, warnings } = this.#services;
    this.#queue.add(encodeTrace(trace, redact, warnings), told);
    if (!told || !connection.closed) return;
    // Closing took the client's own exit task away.
    const cancelExitFlush = atExit((deadline) => this.#queue.flushBlocking(deadline));
    void this.#queue.flush().then(cancelExitFlush);
  }

  #endIdleStreams(): void {
    for (const stream of this.#services.streams) stream.endIfIdle();
  }

  #isInEval(): boolean {
    return (scopedEvalJson() ?? this.#evalJson) !== undefined;
  }

  #shutDown(reason: string): void {
    this.#services.connection.close();
    this.#cancelExitFlush();
    for (const { source } of this.#agents.values()) source.stop();
    this.#queue.abandon(reason);
    this.#services.warnings.printHeldDrop();
  }
}

function checkAgentId(id: string): void {
  if (typeof id !== "string" || id === "" || id.length > MAX_AGENT_ID_CHARS) {
    throw new TypeError(`An agent's id must be text of 1 to ${MAX_AGENT_ID_CHARS} characters`);
  }
}
