export interface RatchetOptions {
  /** Defaults to `RATCHET_URL`, else `http://127.0.0.1:4400`. */
  url?: string;
  /** Defaults to `RATCHET_KEY`. */
  key?: string;
  /**
   * Gets a private copy of each trace and synchronously returns what may be sent. It cannot change the id, agent,
   * success, times or version. If it throws, only those are sent, with `context.ratchet.contentWithheld`. It also
   * gets the trace so far of a run that is reported as open, and so decides that report's `task` and `sessionId`.
   */
  redact?: (trace: Trace) => Trace;
  /** Receives the SDK's warnings. By default they go to standard error, once a minute for each `code`. */
  onError?: (warning: Warning) => void;
  /**
   * Where the last known configs are kept, for a restart while Ratchet is down. Defaults to `agent-ratchet` in
   * `XDG_CACHE_HOME`, else in `~/.cache`. `false` keeps none. Only your user can read the files. There is one for
   * each server URL and agent, and in the default folder for each key.
   */
  cacheDir?: string | false;
  /** How long an agent's first run waits for the server's config. Defaults to 1,000. */
  startupWaitMs?: number;
  /** The least time between polls, each of which waits on the server for a change. Defaults to 1,000. */
  pollIntervalMs?: number;
  /** Defaults to 50,000. */
  maxBufferedTraces?: number;
  /** Defaults to 32 MiB. */
  maxBufferedBytes?: number;
}

export interface Warning extends Error {
  code:
    "unreachable" | "access" | "refused" | "dropped" | "hook" | "config" | "adapter" | "strategy" | "tracing";
}

export interface Stats {
  sent: number;
  dropped: number;
  buffered: number;
}

export interface AgentOptions<Config> {
  /**
   * Becomes version 1 if the server has no config, and is what runs get until the server has answered. Without it,
   * they get `{}`.
   */
  config?: Config;
  adapter?: Adapter<Config>;
  strategy?: Strategy<NoInfer<Config>>;
  /**
   * Replaces the agent's tool schemas: `[]` clears them, and leaving this out keeps them. Each is in plain (`name`,
   * `inputSchema`), OpenAI, Anthropic or MCP form, and may have `deprecated` and `replacedBy`. They are sent once,
   * in the background, so a trace can arrive first.
   */
  tools?: readonly object[];
  /** With an adapter, how long a run waits for its version before taking the installed one. Defaults to 3,000. */
  switchWaitMs?: number;
}

// TypeScript checks annotated option functions against the `never` defaults before it has inferred from `fn`.
export interface Agent<Config = Record<string, unknown>> {
  readonly id: string;
  /**
   * Records each call as a run. The wrapper is always async; results and exceptions pass through.
   *
   * A stream comes back as the same object, except for a `ReadableStream`, which gets a new one over it. An AI SDK
   * result adds its model and tool calls as steps. It does not pass on a cancellation, so such a run is `abandoned`.
   * An abandoned run's duration ends at the last read, and its stream can still be read, unrecorded.
   */
  wrap<Args extends unknown[] = never, Result = never>(
    fn: (run: Run<Config>, ...args: Args) => Result,
    options?: NoInfer<WrapOptions<Args, Awaited<Result>>>,
  ): (...args: Args) => Promise<Awaited<Result>>;
  /** As `wrap`, but resolves to the outcome and never rejects. */
  wrapSafe<Args extends unknown[] = never, Result = never>(
    fn: (run: Run<Config>, ...args: Args) => Result,
    options?: NoInfer<WrapOptions<Args, Awaited<Result>>>,
  ): (...args: Args) => Promise<Outcome<Awaited<Result>>>;
  /** Resolves once the first attempt to load the config has ended, or after 5 seconds. Never rejects. */
  ready(): Promise<void>;
}

/** The functions must be synchronous. One that throws is ignored, with a warning. */
export interface WrapOptions<Args extends unknown[], Result> {
  task?: string | ((...args: Args) => string | undefined);
  /** Runs of one session get the same version throughout a rollout. */
  sessionId?: string | ((...args: Args) => string | undefined);
  /** The end user, by whom runs can be erased. */
  userId?: string | ((...args: Args) => string | undefined);
  context?: Record<string, unknown> | ((...args: Args) => Record<string, unknown> | undefined);
  /** Marks a returned value as a failure. A string becomes the trace's error. */
  isFailure?: (result: Result) => boolean | string;
}

export type Outcome<Result> = {
  traceId: string;
  durationMs: number;
  configVersion: number | null;
} & (
  | { success: true; result: Result }
  | {
      success: false;
      /** What was thrown, or an `Error` with the reason that `isFailure` gave. */
      error: unknown;
      /** Present when `isFailure` marked it. */
      result?: Result;
    }
);

/** A judgement of a run that comes after it has ended. */
export interface LaterOutcome {
  success: boolean;
  reason?: string;
  /** Who or what judged it, such as a test or a user. */
  source?: string;
}

export interface Feedback {
  /** `success` and `failed` also set the run's outcome. */
  outcome: "success" | "partial" | "failed";
  strengths?: string[];
  corrections?: string[];
  suggestions?: string[];
  /** Feedback with the same id counts once. By default each call makes its own. */
  id?: string;
}

/** A named number for a run, or for a session of an agent. */
export type Score = ({ traceId: string } | { agentId: string; sessionId: string }) & {
  name: string;
  /** A boolean counts as 1 or 0. */
  value: number | boolean;
  comment?: string;
  /** Who or what gave it, such as `test`, `judge` or `user`. */
  source?: string;
  /** Scores with the same id count once. By default each call makes its own. */
  id?: string;
};

export interface Run<Config = Record<string, unknown>> {
  /** The id of this run's trace, a UUIDv7. */
  readonly id: string;
  /** This run's own copy. An integer that a number would round is a `bigint`. */
  readonly config: Config;
  /** Null when the config is not a version from the server. */
  readonly version: number | null;
  /** What ties a span to this run, for a framework that makes its spans without a tracer provider. */
  readonly spanAttributes: SpanAttributes;
  readonly step: <Result>(options: StepOptions, fn: (step: StepHandle) => Result) => Promise<Awaited<Result>>;
}

export type SpanAttributes = Record<string, string | number | boolean>;

export interface StepOptions {
  kind: "llm" | "tool" | "other";
  name: string;
  input?: unknown;
  model?: string;
}

/** For what is known only once the call has answered. */
export interface StepHandle {
  /** Our names, or the usage object of the provider's response as it came. */
  usage?: Usage & ProviderUsage;
  model?: string;
}

/** What lets the usage types of OpenAI, Anthropic and Gemini be assigned. The server reads their other fields too. */
interface ProviderUsage {
  prompt_tokens?: number;
  input_tokens?: number | null;
  promptTokenCount?: number;
}

export interface Usage {
  inputTokens?: number;
  outputTokens?: number;
  /** Part of `inputTokens`. */
  cacheReadTokens?: number;
  /** Part of `inputTokens`. */
  cacheWriteTokens?: number;
  /** Part of `outputTokens`. */
  reasoningTokens?: number;
  costUsd?: number;
}

export interface Step extends StepOptions {
  id: string;
  parentId?: string;
  startedAt: string;
  durationMs?: number;
  output?: unknown;
  error?: string;
  usage?: Usage;
}

/**
 * Values are copied as JSON, with binary data as its size and `[cut]` where a limit was reached. A stream's output is
 * the text of its chunks or, with no text, a list of them. `context.ratchet` has `droppedSteps` past 2,000 steps,
 * and `contentDropped` if the trace was refused as too large and sent again without inputs, outputs and context.
 */
export interface Trace {
  id: string;
  agentId: string;
  success: boolean;
  startedAt: string;
  durationMs: number;
  configVersion?: number;
  task?: string;
  sessionId?: string;
  userId?: string;
  /** An exception is `Name: message`, then `(status 503)` or `(code ECONNRESET)` if it or a cause has one. */
  error?: string;
  input?: unknown;
  output?: unknown;
  context?: Record<string, unknown>;
  steps?: Step[];
}

/**
 * For an agent whose config lives in its own files. Each method may be async. After `apply` or `restore`, `get` must
 * return the config that was given.
 *
 * A keep, a rollback or a rollout at share 1 installs at once. A run whose config is replaced under it names no
 * version, and has `context.ratchet.configChanged`. A nested run of the same agent gets the installed version.
 *
 * If a candidate fails to install, stable is restored. If stable fails, the error is reported, so a rollback shows as
 * failed. Both are retried with backoff. A call that takes over 10 seconds is reported as an error, and runs name
 * no version until it ends.
 */
export interface Adapter<Config = Record<string, unknown>> {
  /** Reads what is installed now. */
  get(): Config | Promise<Config>;
  /** Installs a candidate, or a newer stable version. */
  apply(config: Config): unknown;
  /** Goes back to the stable version. */
  restore(config: Config): unknown;
}

export interface Strategy<Config = Record<string, unknown>> {
  name: string;
  propose(trigger: Trigger<Config>): Proposal | null | Promise<Proposal | null>;
}

export interface Trigger<Config = Record<string, unknown>> {
  id: string;
  at: string;
  agentId: string;
  version: number;
  config: Config;
  failures: number;
  /** `binary`, `number` and `name` are null with too little data. */
  hexagram: {
    binary: string | null;
    number: number | null;
    name: string | null;
    lines: { dimension: string; score: number; state: "yin" | "yang"; moving: boolean; evidence: string }[];
  };
}

export interface Proposal {
  title: string;
  rationale: string;
  risk?: "low" | "medium" | "high";
  /** An RFC 7396 merge patch. */
  set?: Record<string, unknown>;
  /** `path` is a JSON Pointer to a string in which `find` occurs exactly once. */
  edits?: { path: string; find: string; replace: string }[];
}
