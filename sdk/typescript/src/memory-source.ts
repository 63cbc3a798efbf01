import { assign } from "./assignment.js";
import type { ConfigSource, Report } from "./config-source.js";
import type { Deployment } from "./deployment.js";

/** For agents that read `run.config`: every version can be in use at once. */
export function memorySource(localJson: string | undefined, report: (report: Report) => void): ConfigSource {
  let current: Deployment | undefined;
  return {
    firstConfig: async () => localJson,
    adopt(deployment) {
      current = deployment;
      report({ version: current.stable.version, candidateVersion: current.candidate?.version ?? null });
    },
    settled: async () => {},
    acquire(sessionId) {
      const assigned = current && assign(current, sessionId, Math.random());
      return {
        version: assigned?.version ?? null,
        json: assigned?.json ?? localJson ?? "{}",
        release: () => true,
      };
    },
    stop() {},
  };
}
