export interface RatchetOptions {
  /** Defaults to `RATCHET_URL`, else `http://127.0.0.1:4400`. */
  url?: string;
  /** Defaults to `RATCHET_KEY`. */
  key?: string;
  /** Gets a private copy of each trace and returns what may be sent. If it throws, no content is sent. */
  redact?: (trace: Trace) => Trace;
  /** Receives the SDK's warnings in place of standard error. */
  onError?: (warning: Warning) => void;
  /**
   * Where the last known configs are kept, for a restart while Ratchet is down. Defaults to `agent-ratchet` in
   * `XDG_CACHE_HOME`, else in `~/.cache`. `false` keeps none.
   */
  cacheDir?: string | false;
  /** How long an agent's first run waits for the server's config. Defaults to 1,000. */
  startupWaitMs?: number;
  /** Defaults to 1,000. */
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
  /** Becomes version 1 if the server has no config, and is what runs get until the server has answered. */
  config?: Config;
  adapter?: Adapter<Config>;
  strategy?: Strategy<NoInfer<Config>>;
  /** Replaces the agent's tool schemas. Each is in plain (`name`, `inputSchema`), OpenAI, Anthropic or MCP form. */
  tools?: readonly object[];
  /** With an adapter, how long a run waits for its version before taking the installed one. Defaults to 3,000. */
  switchWaitMs?: number;
}

// TypeScript checks annotated option functions against the `never` defaults before it has inferred from `fn`.
export interface Agent<Config = Record<string, unknown>> {
  readonly id: string;
  /** Records each call as a run. The wrapper is always async; results and exceptions pass through. */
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
  /** The id of this run's trace. */
  readonly id: string;
  /** This run's own copy. */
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
  error?: string;
  input?: unknown;
  output?: unknown;
  context?: Record<string, unknown>;
  steps?: Step[];
}

/** For an agent whose config lives in its own files. Each method may be async. */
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
