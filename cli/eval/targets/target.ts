import type { JsonObject } from "@/lib/platform/core/json";
import type { Result, TrajectoryStep } from "@/lib/evaluate/result";

export const DEFAULT_TIMEOUT_MS = 60_000;
export const MAX_OUTPUT_MB = 16;
export const MAX_OUTPUT_BYTES = MAX_OUTPUT_MB * 1024 * 1024;

export interface Turn {
  caseId: string;
  input: string;
  history: { input: string; output: string }[];
  /** The agent's own id for the conversation, from an earlier turn. */
  sessionId?: string;
  config: JsonObject;
  cwd: string;
  env: NodeJS.ProcessEnv;
  timeoutMs: number;
}

export interface Line {
  text: string;
  /** Ms from the start to its arrival. */
  at?: number;
}

/** What a target sent in one turn. */
export interface Reply {
  lines: Line[];
  durationMs: number;
  exitInfo?: Result["exitInfo"];
  /** The end of what a process wrote to standard error. */
  stderr?: string;
  error?: string;
}

/** What a turn's lines mean. */
export interface Reading {
  output: string;
  trajectory: TrajectoryStep[];
  /** Whether a tool call, had there been one, would be in the trajectory by name. */
  toolCallsRead?: boolean;
  sessionId?: string;
  inputTokens?: number;
  outputTokens?: number;
  /** The agent's own report that it failed. */
  failure?: string;
  /** Why the lines hold no answer. */
  error?: string;
}

export interface Reader {
  name?: string;
  read(lines: Line[]): Reading;
}

export interface Target extends Reader {
  timeoutMs?: number;
  ask(turn: Turn): Promise<Reply>;
  commandFor?(turn: Turn): string[];
  /** Each line with the rules that it matched. */
  explain?(lines: Line[]): { text: string; rules: string[] }[];
}
