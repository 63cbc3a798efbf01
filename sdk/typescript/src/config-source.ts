import type { Deployment } from "./deployment.js";

/** A run's hold on a config. */
export interface Lease {
  version: number | null;
  json: string;
  /** Returns false when the config was replaced under the run, which then counts for no version. */
  release(): boolean;
}

export interface Report {
  version: number;
  candidateVersion: number | null;
  error?: string;
}

/** Puts deployments into use, and reports each time it has. */
export interface ConfigSource {
  /** The config to offer a server that has none. */
  firstConfig(): Promise<string | undefined>;
  adopt(deployment: Deployment): void;
  /** Resolves when no change is under way. */
  settled(): Promise<void>;
  acquire(sessionId: string | undefined, nested: boolean): Lease | Promise<Lease>;
  stop(): void;
}
