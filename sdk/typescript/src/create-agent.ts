import { scopedEvalJson } from "./eval-mode.js";
import { executeRun, type RunHost } from "./execute-run.js";
import type { Agent, Outcome } from "./types.js";

interface AgentParts {
  host: RunHost;
  hasAdapter: boolean;
  ready(): Promise<void>;
}

export function createAgent<Config>({ host, hasAdapter, ready }: AgentParts): Agent<Config> {
  const currentHost = (): RunHost => {
    const json = scopedEvalJson();
    return json === undefined ? host : evalHost(host, json, hasAdapter);
  };
  return {
    id: host.agentId,
    ready,
    wrap:
      (fn, options = {}) =>
      (...args) =>
        executeRun(currentHost(), fn, options, args).then(passThrough),
    wrapSafe:
      (fn, options = {}) =>
      (...args) =>
        executeRun(currentHost(), fn, options, args),
  };
}

/** Gives every run one config, and records nothing. */
export function evalHost(
  { agentId, warnings }: Pick<RunHost, "agentId" | "warnings">,
  json: string,
  hasAdapter: boolean,
): RunHost {
  return {
    agentId,
    warnings,
    isEval: true,
    acquire() {
      // Installing would put an unapproved config before live runs, and not installing would test the wrong one.
      if (hasAdapter) {
        throw new Error(
          `Agent ${agentId} has an adapter, whose files an eval must not change. ` +
            "For evals, leave the adapter out and write run.config to files of the run's own.",
        );
      }
      return { version: null, json, release: () => true };
    },
    record() {},
  };
}

/** A result that `isFailure` marked is still returned. */
function passThrough<Result>(outcome: Outcome<Result>): Result {
  if (!outcome.success && !("result" in outcome)) throw outcome.error;
  return outcome.result as Result;
}
